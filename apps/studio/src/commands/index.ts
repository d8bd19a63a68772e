import type { CommandFactory } from '@limpid/core/command-kit';

import { studioCommand } from './studio.js';

export const commands: readonly CommandFactory[] = [studioCommand];

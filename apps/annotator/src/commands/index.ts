import type { CommandFactory } from '@limpid/core/command-kit';

import { annotateCommand } from './annotate.js';

export const commands: readonly CommandFactory[] = [annotateCommand];

import type { CommandFactory } from '@limpid/core/command-kit';

import { metricsCommand } from './metrics.js';

export const commands: readonly CommandFactory[] = [metricsCommand];

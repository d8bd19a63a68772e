import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { upscaleCommand } from './upscale.js';

export const commands: readonly CommandFactory[] = [upscaleCommand];

export const task: TaskPackage = {
  name: 'sr',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  loadArchitectures: async () => (await import('../networks/index.js')).architectures,
};

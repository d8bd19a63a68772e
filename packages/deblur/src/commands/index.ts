import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { blurCommand } from './blur.js';
import { deblurCommand } from './deblur.js';

export const commands: readonly CommandFactory[] = [deblurCommand, blurCommand];

export const task: TaskPackage = {
  name: 'deblur',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  loadArchitectures: async () => (await import('../networks/index.js')).architectures,
};

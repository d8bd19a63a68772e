import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { photorealismCommand } from './photorealism.js';

export const commands: readonly CommandFactory[] = [photorealismCommand];

export const task: TaskPackage = {
  name: 'photorealism',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo: [],
  async loadArchitectures() {
    const { architectures } = await import('../networks/architectures.js');
    return architectures;
  },
};

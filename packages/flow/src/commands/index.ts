import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { flowCommand } from './flow.js';

export const commands: readonly CommandFactory[] = [flowCommand];

export const task: TaskPackage = {
  name: 'flow',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  async loadArchitectures() {
    const { architectures } = await import('../networks/architectures/index.js');
    return architectures;
  },
};

import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { generateCommand } from './generate.js';
import { projectCommand } from './project.js';
import { translateCommand } from './translate.js';

export const commands: readonly CommandFactory[] = [
  generateCommand,
  projectCommand,
  translateCommand,
];

export const task: TaskPackage = {
  name: 'gan',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  async loadArchitectures() {
    const { architectures } = await import('../networks/architectures/index.js');
    return architectures;
  },
};

import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { harmonizeCommand } from './harmonize.js';
import { resizeHAdobe5kCommand } from './resize-hadobe5k.js';

export const commands: readonly CommandFactory[] = [harmonizeCommand, resizeHAdobe5kCommand];

export const task: TaskPackage = {
  name: 'harmonization',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  async loadArchitectures() {
    const { architectures } = await import('../networks/architecture.js');
    return architectures;
  },
};

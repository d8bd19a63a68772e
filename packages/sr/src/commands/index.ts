import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { faceZoo } from '../faces/zoo.js';
import { zoo } from '../zoo.js';
import { restoreFacesCommand } from './restore-faces.js';
import { upscaleCommand } from './upscale.js';

export const commands: readonly CommandFactory[] = [upscaleCommand, restoreFacesCommand];

export const task: TaskPackage = {
  name: 'sr',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo: [...zoo, ...faceZoo],
  async loadArchitectures() {
    const { architectures } = await import('../networks/index.js');
    const { dfdNetArchitecture } = await import('../networks/dfdnet/architecture.js');
    return [...architectures, dfdNetArchitecture];
  },
};

import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { zoo } from '../zoo.js';
import { slowmoCommand } from './slowmo.js';
import { upscaleVideoCommand } from './upscale-video.js';

export const commands: readonly CommandFactory[] = [upscaleVideoCommand, slowmoCommand];

export const task: TaskPackage = {
  name: 'video-sr',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo,
  async loadArchitectures() {
    const { architectures } = await import('../networks/architectures/index.js');
    return architectures;
  },
};

import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

export const commands: readonly CommandFactory[] = [];

export const task: TaskPackage = {
  name: 'photorealism',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo: [],
  async loadArchitectures() {
    const { architectures } = await import('../networks/architectures.js');
    return architectures;
  },
};

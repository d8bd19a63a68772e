import type { CommandFactory, TaskPackage } from '@limpid/core/command-kit';

import { hggtCommand } from './hggt.js';

export const commands: readonly CommandFactory[] = [hggtCommand];

/** Its networks and their released weights are listed by `@limpid/sr`, which runs them. */
export const task: TaskPackage = {
  name: 'hggt',
  trainingModule: new URL('../training/index.js', import.meta.url).href,
  zoo: [],
  loadArchitectures: () => Promise.resolve([]),
};

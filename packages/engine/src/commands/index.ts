import type { CommandFactory } from '@limpid/core/command-kit';

import { configCommand } from './config.js';
import { datasetCommand } from './dataset.js';
import { testCommand } from './test.js';
import { trainCommand } from './train.js';

export const commands: readonly CommandFactory[] = [
  trainCommand,
  testCommand,
  configCommand,
  datasetCommand,
];

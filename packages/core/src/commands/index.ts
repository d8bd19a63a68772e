import type { CommandFactory } from '../command-kit/index.js';
import { convertCommand } from './convert.js';
import { inspectCommand } from './inspect.js';
import { doctorCommand } from './doctor.js';
import { modelsCommand } from './models.js';

export const commands: readonly CommandFactory[] = [
  inspectCommand,
  convertCommand,
  modelsCommand,
  doctorCommand,
];

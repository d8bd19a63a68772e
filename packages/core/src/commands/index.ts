import type { CommandFactory } from '../command-kit/index.js';
import { modelsCommand } from './models.js';

export const commands: readonly CommandFactory[] = [modelsCommand];

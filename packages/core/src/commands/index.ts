import type { CommandFactory } from '../command-kit/index.js';

export const commands: readonly CommandFactory[] = [];

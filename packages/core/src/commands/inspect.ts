import { Command, type CommandFactory, withJsonFlag } from '../command-kit/index.js';
import type { InspectFlags } from './inspect-run.js';

export const inspectCommand: CommandFactory = ({ tasks }) =>
  withJsonFlag(new Command('inspect'))
    .description('say what a weights file holds, and whether it can be run')
    .argument('<file>', 'a .pth or .safetensors file, as a path or URI')
    .option('--tensors', 'list every tensor, not only the first few')
    .action(async (file: string, flags: InspectFlags) => {
      const { inspect } = await import('./inspect-run.js');
      await inspect(file, tasks, flags);
    });

import { Command, type CommandFactory, formatTable, printResult } from '@limpid/core/command-kit';

import { type RunFlags, runOptions, withRunFlags } from './run-flags.js';

const DECIMALS = 4;

export const testCommand: CommandFactory = (context) =>
  withRunFlags(new Command('test'))
    .description("score weights on a config's test data")
    .argument('<config>', 'a config file')
    .argument('[weights]', 'a file or a name from "limpid models" (default: load_from)')
    .action(async (config: string, weights: string | undefined, flags: RunFlags) => {
      const options = runOptions(flags, context);
      const { resolveModel } = await import('@limpid/core/zoo');
      const { evaluate } = await import('../runner/index.js');

      const zoo = context.tasks.flatMap((task) => task.zoo);
      const file = weights && (await resolveModel(weights, zoo, { signal: options.signal }));
      const scores = await evaluate(config, file, options);

      const rows = Object.entries(scores).map(([name, score]) => [name, score.toFixed(DECIMALS)]);
      printResult(flags, scores, formatTable(rows));
    });

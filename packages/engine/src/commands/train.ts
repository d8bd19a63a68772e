import { Command, type CommandFactory, printNotice, printResult } from '@limpid/core/command-kit';

import { type RunFlags, runOptions, withRunFlags } from './run-flags.js';

interface TrainFlags extends RunFlags {
  readonly resume?: boolean;
  readonly auto_resume?: boolean;
  readonly overwrite?: boolean;
  readonly amp?: boolean;
  readonly debug?: boolean;
}

export const trainCommand: CommandFactory = (context) =>
  withRunFlags(new Command('train'))
    .description('train the model of a config')
    .argument('<config>', 'a config file')
    .option('--resume', "carry on from the work dir's newest checkpoint, if it has one")
    .option('--auto_resume', "BasicSR's name for --resume")
    .option('--overwrite', "remove an earlier run's checkpoints from the work dir")
    .option('--amp', 'accepted for MMEngine scripts; training stays in float32')
    .option('--debug', 'log, validate and save often, as BasicSR does')
    .action(async (config: string, flags: TrainFlags) => {
      const { overwrite, debug } = flags;
      const resume = flags.resume ?? flags.auto_resume;
      const options = { ...runOptions(flags, context), resume, overwrite, debug };
      if (flags.amp) {
        printNotice('Limpid trains in float32, so --amp changes nothing.');
      }

      const { train } = await import('../runner/index.js');
      const result = await train(config, options);
      if (result.stopReason !== undefined) {
        printNotice(`Stopped at iteration ${result.iterations}: ${result.stopReason}.`);
      }
      printResult(flags, result, result.weights);
    });

import { Command, type CommandFactory, printNotice, printResult } from '@limpid/core/command-kit';

interface ConfigFlags {
  readonly raw?: boolean;
  readonly cfgOptions?: string[];
  readonly force_yml?: string[];
  readonly debug?: boolean;
}

export const configCommand: CommandFactory = ({ tasks }) =>
  new Command('config')
    .description('print a config as JSON, with its bases merged and its dialect translated')
    .argument('<file>', 'a .yaml, .json or .py config, or a BasicSR option file')
    .option('--raw', 'leave the dialect untranslated')
    .option('--cfg-options <key=value...>', 'override values, as in train_cfg.max_iters=1000')
    .option('--force_yml <key=value...>', "override values in BasicSR's way: train:total_iter=1000")
    .option('--debug', "apply BasicSR's debug mode")
    .action(async (file: string, flags: ConfigFlags) => {
      const { loadConfig } = await import('../config/index.js');
      const { config, unusedKeys } = await loadConfig(file, {
        raw: flags.raw,
        overrides: flags.cfgOptions,
        forceYml: flags.force_yml,
        debug: flags.debug,
        tasks: tasks.map((task) => task.trainingModule),
      });

      if (unusedKeys.length > 0) {
        printNotice(`Not used: ${unusedKeys.join(', ')}.`);
      }
      printResult({ json: true }, config, '');
    });

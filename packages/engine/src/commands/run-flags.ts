import {
  type BackendFlags,
  type Command,
  type CommandContext,
  interruptSignal,
  InvalidArgumentError,
  type JsonFlag,
  wholeNumber,
  withBackendFlags,
  withJsonFlag,
} from '@limpid/core/command-kit';

import type { RunOptions } from '../runner/index.js';

export interface RunFlags extends BackendFlags, JsonFlag {
  readonly workDir?: string;
  readonly seed?: number;
  readonly cfgOptions?: string[];
  readonly force_yml?: string[];
}

/** Adds the flags that `train` and `test` share. */
export function withRunFlags(command: Command): Command {
  command
    .option('--work-dir <folder>', "where checkpoints and logs go (default: the config's work_dir)")
    .option('--seed <number>', "in place of the config's randomness.seed", wholeNumber(0))
    .option('--cfg-options <key=value...>', 'change the config, as in train_cfg.max_iters=100')
    .option('--force_yml <key=value...>', 'change a BasicSR file, as in train:total_iter=100')
    .option('--launcher <name>', 'how processes are started; only "none"', checkLauncher);
  return withJsonFlag(withBackendFlags(command));
}

export function runOptions(flags: RunFlags, { tasks }: CommandContext): RunOptions {
  const { workDir, seed, backend, threads } = flags;
  return {
    workDir,
    seed,
    backend,
    threads,
    overrides: flags.cfgOptions,
    forceYml: flags.force_yml,
    tasks: tasks.map(({ trainingModule }) => trainingModule),
    progress: true,
    signal: interruptSignal(),
  };
}

function checkLauncher(name: string): string {
  if (name !== 'none') {
    throw new InvalidArgumentError('Limpid runs in one process, so only "none" is supported.');
  }
  return name;
}

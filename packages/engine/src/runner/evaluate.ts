import { join } from 'node:path';

import { ConfigError } from '@limpid/core/registry';
import { useBackend } from '@limpid/ops';

import type { Scores } from '../evaluation/evaluator.js';
import { Assembly } from './assembly.js';
import { type ConfigSource, RunConfig, type RunOptions } from './run-config.js';
import { Runner } from './runner.js';
import { removeUnfinishedFiles, saveResolvedConfig } from './work-dir.js';

/** A test keeps its log and pictures apart from those of the training in the same work dir. */
const TEST_FOLDER = 'test';

/**
 * Scores weights on a config's `test_dataloader`, or on its `val_dataloader` if it has only that.
 * The weights are a path, a storage URI or a model's name, by default the config's `load_from`.
 *
 * @example
 * const { PSNR } = await evaluate('configs/sr/smoke.yaml', 'latest.safetensors', { modules });
 */
export async function evaluate(
  source: ConfigSource,
  given: string | undefined,
  options: RunOptions = {},
): Promise<Scores> {
  const config = await RunConfig.open(source, options);
  const { settings, name, notify } = config;
  const weights = given ?? settings.loadFrom;
  if (weights === undefined) {
    throw new ConfigError(config.at(), 'has no load_from, so name the weights to test.');
  }

  const seed = options.seed ?? settings.randomness.seed;
  const assembly = new Assembly(config, options);

  return assembly.run(async () => {
    const split = settings.testDataloader === undefined ? 'val' : 'test';
    const plan = assembly.planEvaluation(split);
    if (plan.loaders.length === 0) {
      throw new ConfigError(config.at('test_dataloader'), 'is missing, and testing needs it.');
    }
    if (split === 'val') {
      notify('The config has no test_dataloader, so its val_dataloader is scored.');
    }

    await useBackend(options.backend, { threads: options.threads });
    const trainer = await assembly.trainer(seed, 'test');
    // A test never runs on untrained layers, and load_options says nothing of another file.
    const prefix = given === undefined ? settings.loadOptions?.prefix : undefined;
    await assembly.weights.loadProduct(trainer, { checkpoint: weights, prefix });
    const runner = new Runner(await assembly.runParts(trainer, plan, seed));
    config.reportUnused();

    const folder = join(config.workDir, TEST_FOLDER);
    const resolved = { ...config.resolved(seed), load_from: weights };
    await removeUnfinishedFiles(folder);
    await saveResolvedConfig(folder, resolved);
    await runner.visualizer.open({ folder, name, config: resolved, resuming: false, notify });
    return runner.test();
  });
}

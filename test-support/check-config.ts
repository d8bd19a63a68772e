// The runner checks a config as it opens the data and builds the model. This takes the same steps
// with neither, so that full-size recipes can be checked in a moment. Only tests need that.
import { type AnyModule, Conv2d } from '@limpid/core/nn';
import { buildOptimWrapper, buildSchedulers } from '@limpid/engine/optim';

import { Assembly } from '../packages/engine/dist/runner/assembly.js';
import { checkLoader } from '../packages/engine/dist/runner/check-loader.js';
import { RunConfig } from '../packages/engine/dist/runner/run-config.js';

/**
 * Throws what a run would. The model's own options come back, for its task to look into. `trainer`
 * stands in for the model, where the optimizers name its parts.
 */
export async function checkConfig(path: string, modules: string[], trainer?: AnyModule) {
  const notices: string[] = [];
  const config = await RunConfig.open(path, { modules, onNotice: (line) => notices.push(line) });
  const { settings, registry } = config;
  const assembly = new Assembly(config, {});
  assembly.planEvaluation('val');
  assembly.planEvaluation('test');

  if (settings.trainCfg) {
    const { by_epoch: byEpoch, ...loop } = settings.trainCfg;
    config.build('loop', { type: 'IterBasedTrainLoop', ...loop }, config.at('train_cfg'));
    checkLoader(settings.trainDataloader, config.at('train_dataloader'));

    const standIn = trainer ?? new Conv2d(1, 1, 1);
    const wrapper = buildOptimWrapper(standIn, settings.optimWrapper, config.at('optim_wrapper'));
    buildSchedulers(wrapper, settings.paramScheduler, {
      ...config.at('param_scheduler'),
      maxIters: Number(loop.max_iters),
      epochLength: 1,
    });
    standIn.dispose();
  }

  config.reportUnused();
  return {
    settings,
    notices,
    model: registry.resolve('model', settings.model, config.at('model')),
  };
}

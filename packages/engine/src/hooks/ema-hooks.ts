import {
  ConfigError,
  type ConfigPlace,
  defineComponent,
  placeWithin,
  unused,
} from '@limpid/core/registry';
import { didYouMean } from '@limpid/fileio/base';
import { z } from 'zod';

import { averagedModelRule, type AveragingRule, COPY, hookRule } from '../optim/averaging-rules.js';
import { nestStates, stateWithin, type TrainingState, WeightAverage } from '../optim/index.js';
import { oneOrMore } from '../runner/one-or-more.js';
import type { Trainer } from '../runner/trainer.js';
import type { TrainingRunner } from '../runner/training-runner.js';
import type { Hook } from './hook.js';

const TWIN_SUFFIX = '_ema';

const share = z.number().min(0).max(1);

const emaOptions = z
  .strictObject({
    emaType: z
      .enum(['ExponentialMovingAverage', 'MomentumAnnealingEMA', 'StochasticWeightAverage'])
      .default('ExponentialMovingAverage'),
    momentum: share.default(0.0002),
    gamma: z.number().positive().default(100),
    interval: z.int().positive().default(1),
    updateBuffers: z.boolean().default(false),
    beginIter: z.int().nonnegative().default(0),
    beginEpoch: z.int().nonnegative().default(0),
    strictLoad: unused,
    device: unused,
  })
  .refine(
    (given) => given.beginIter === 0 || given.beginEpoch === 0,
    'give begin_iter or begin_epoch, not both.',
  );

type EmaOptions = z.output<typeof emaOptions>;

/** MMEngine's hook. It keeps its own average of the network, which is what gets scored and saved. */
class EmaHook implements Hook {
  private readonly options: EmaOptions;
  private readonly place: ConfigPlace;
  /** A test run has none, because the weights that it loads are the average already. */
  private average: WeightAverage | undefined;

  constructor(given: EmaOptions, place: ConfigPlace) {
    this.options = given;
    this.place = place;
  }

  setUp({ trainer, loader }: TrainingRunner): void {
    const { network, average } = trainer.product();
    if (average) {
      throw new ConfigError(
        this.place,
        'averages a model that already has an average. Keep one of the two.',
      );
    }

    // MMEngine counts both from 1, and starts with the iteration or epoch that is named.
    const { beginIter, beginEpoch } = this.options;
    const begin = Math.max(0, beginIter - 1, (beginEpoch - 1) * loader.length);
    const rule = ruleOf(this.options);
    this.average = new WeightAverage(network, undefined, (step) =>
      step < begin ? COPY : rule(step - begin),
    );
  }

  afterTrainIter(): void {
    this.average?.update();
  }

  swapWeights(): void {
    this.average?.swap();
  }

  state(): TrainingState {
    return this.average?.state() ?? nestStates({});
  }

  loadState(state: TrainingState): void {
    this.average?.loadState(state);
  }

  dispose(): void {
    this.average?.dispose();
  }
}

function ruleOf({ emaType, momentum, gamma, interval, updateBuffers }: EmaOptions): AveragingRule {
  const momentumAt = {
    ExponentialMovingAverage: () => momentum,
    MomentumAnnealingEMA: (step: number) => Math.max(momentum, gamma / (gamma + step)),
    StochasticWeightAverage: (step: number) => 1 / (Math.floor(step / interval) + 1),
  }[emaType];
  return (step) => averagedModelRule({ momentum: momentumAt(step), interval, updateBuffers })(step);
}

const twinOptions = z.strictObject({
  moduleKeys: oneOrMore(z.string().endsWith(TWIN_SUFFIX, `must end with "${TWIN_SUFFIX}"`)),
  interpMode: z.literal('lerp').optional(),
  interpCfg: z
    .strictObject({ momentum: share.optional(), momentumNontrainable: share.optional() })
    .default({}),
  // MMagic's default of -1 never averages, and would publish the untrained twin.
  interval: z.int().positive().default(1),
  startIter: z.int().nonnegative().default(0),
});

/** MMagic's hook. It moves each of the trainer's `x_ema` modules towards its `x`. */
class TwinAverageHook implements Hook {
  private readonly options: z.output<typeof twinOptions>;
  private readonly place: ConfigPlace;
  private readonly averages = new Map<string, WeightAverage>();

  constructor(given: z.output<typeof twinOptions>, place: ConfigPlace) {
    this.options = given;
    this.place = placeWithin(place, 'module_keys');
  }

  setUp({ trainer }: TrainingRunner): void {
    const { moduleKeys, interpCfg, interval, startIter } = this.options;
    const rule = hookRule({ ...interpCfg, interval, startIter });
    const modules = trainer.namedModules();

    for (const key of moduleKeys) {
      const [source, twin] = [key.slice(0, -TWIN_SUFFIX.length), key].map((name) => {
        const module = modules.get(name);
        if (!module) {
          const advice = didYouMean(name, modules.keys()) || ' EMAHook needs no such module.';
          throw new ConfigError(this.place, `: the model has no "${name}".${advice}`);
        }
        return module;
      });
      this.averages.set(key, new WeightAverage(source, twin, rule));
    }
  }

  afterTrainIter(): void {
    this.averages.forEach((average) => average.update());
  }

  state(): TrainingState {
    return nestStates(
      Object.fromEntries([...this.averages].map(([key, average]) => [key, average.state()])),
    );
  }

  loadState(state: TrainingState): void {
    this.averages.forEach((average, key) => average.loadState(stateWithin(state, key)));
  }
}

/** Without its hook, a twin would stay as it began, and be saved as the result of the run. */
export function checkTwinIsMoved(
  trainer: Trainer,
  hooks: readonly Hook[],
  place: ConfigPlace,
): void {
  if (
    trainer.product().isAveragedByHook &&
    !hooks.some((hook) => hook instanceof TwinAverageHook)
  ) {
    throw new ConfigError(
      place,
      'keeps an average that nothing updates. Add an ExponentialMovingAverageHook to custom_hooks, or turn the average off.',
    );
  }
}

export const emaHook = defineComponent({
  kind: 'hook',
  scope: 'mmengine',
  name: 'EMAHook',
  options: emaOptions,
  create: (given, place) => new EmaHook(given, place),
});

export const twinAverageHook = defineComponent({
  kind: 'hook',
  scope: 'mmagic',
  name: 'ExponentialMovingAverageHook',
  options: twinOptions,
  create: (given, place) => new TwinAverageHook(given, place),
});

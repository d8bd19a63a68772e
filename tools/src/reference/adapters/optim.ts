import * as nn from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  averagedModelRule,
  type AveragingRule,
  buildOptimWrapper,
  buildSchedulers,
  components,
  decayRule,
  hookRule,
  type OptimWrapper,
  rampUpRule,
  WeightAverage,
} from '@limpid/engine/optim';
import {
  concat,
  mul,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  tidy,
  variable,
  type Variable,
} from '@limpid/ops';

import type { Adapter, TableAdapter, TableRow } from '../adapter.js';

type Config = Record<string, unknown>;

interface Cases<Case, Values = number[]> {
  readonly cases: readonly (Case & { name: string; values: Values })[];
}

const context = { registry: new Registry(components), defaultScope: 'mmagic' };
/** The tables were recorded without a training loop, so no window ends by itself. */
const ENDLESS = { maxIters: Infinity, maxEpochs: Infinity, epochLength: 1 };

/** Holds parameters, buffers and layers under given keys. */
class Holder extends nn.Module<[], void> {
  private readonly held: Config;

  constructor(held: Config) {
    super();
    this.held = held;
  }

  protected override fields(): [string, unknown][] {
    return Object.entries(this.held);
  }

  protected forward(): void {}
}

function vector(values: readonly number[]): Variable {
  return tidy(() => variable(tensor(values, [values.length])));
}

async function joined(parts: Iterable<Tensor>): Promise<number[]> {
  const arrays = await Promise.all([...parts].map((part) => part.data()));
  return arrays.flatMap((array) => [...array]);
}

function rowsOf<Case extends { name: string; values: unknown }>(
  cases: readonly Case[],
  actual: (row: Case) => unknown,
): TableRow[] {
  return cases.map((row) => ({ name: row.name, expected: row.values, actual: () => actual(row) }));
}

async function withOptimizer<Result>(
  held: Config,
  config: Config,
  use: (wrapper: OptimWrapper) => Result,
): Promise<Awaited<Result>> {
  const model = new Holder(held);
  const wrapper = buildOptimWrapper(model, config, context) as OptimWrapper;
  try {
    return await use(wrapper);
  } finally {
    wrapper.dispose();
    model.dispose();
  }
}

export interface Schedule {
  readonly optimizer: Config;
  readonly schedulers: Config[];
  readonly read?: string;
  readonly epochLength?: number;
  readonly metrics?: number[];
  readonly values: number[];
}

export function followSchedule({
  optimizer,
  schedulers,
  read = 'lr',
  epochLength = 1,
  metrics,
  values,
}: Schedule): Promise<unknown> {
  return withOptimizer({ weight: vector([0]) }, { optimizer }, (wrapper) => {
    const set = buildSchedulers(wrapper, schedulers, { ...context, ...ENDLESS, epochLength });
    return values.map((_, iteration) => {
      const value = wrapper.groups[0][read === 'lr' ? 'lr' : 'momentum'];
      set.afterIteration();
      if ((iteration + 1) % epochLength === 0) {
        set.afterEpoch();
        if (metrics) {
          set.afterValidation({
            [String(schedulers[0].monitor)]: metrics[Math.floor(iteration / epochLength)],
          });
        }
      }
      return value;
    });
  });
}

const schedulers: TableAdapter<Cases<Schedule>> = {
  table: 'schedulers',
  rows: ({ cases }) => rowsOf(cases, followSchedule),
};

const basicsrSchedulers: TableAdapter<
  Cases<{ type: string; args: Config; lr: number; warmup_iter: number }>
> = {
  table: 'basicsr_schedulers',
  rows: ({ cases }) =>
    rowsOf(cases, ({ type, args, lr, warmup_iter, values }) =>
      followSchedule({
        optimizer: { type: 'Adam', lr },
        schedulers: [{ type: `basicsr.${type}`, ...args, warmup_iter }],
        values,
      }),
    ),
};

const optimizers: TableAdapter<
  Cases<Config, number[][]> & { start: number[]; curvature: number[]; targets: number[][] }
> = {
  table: 'optimizers',
  rows: ({ cases, start, curvature, targets }) =>
    rowsOf(cases, ({ name, values, ...config }) => {
      const parts = [vector(start.slice(0, 4)), vector(start.slice(4))];
      const lossAt = (target: number[]): Tensor => {
        const distance = sub(concat(parts, 0), tensor(target, [start.length]));
        return mul(sum(mul(square(distance), tensor(curvature, [start.length]))), 0.5);
      };

      return withOptimizer({ parts }, config, async (wrapper) => {
        wrapper.planRun(targets.length);
        const path: number[][] = [];
        for (const target of targets) {
          wrapper.updateParams(() => lossAt(target)).dispose();
          path.push(await joined(parts));
        }
        return path;
      });
    }),
};

const LAYERS: Record<string, (args: Record<string, number>) => nn.AnyModule> = {
  Conv2d: (args) =>
    new nn.Conv2d(args.in_channels, args.out_channels, args.kernel_size, { groups: args.groups }),
  Linear: (args) => new nn.Linear(args.in_features, args.out_features),
  PReLU: (args) => new nn.PReLU(args.num_parameters),
  BatchNorm2d: (args) => new nn.BatchNorm2d(args.num_features),
  GroupNorm: (args) => new nn.GroupNorm(args.num_groups, args.num_channels),
  LayerNorm: (args) => new nn.LayerNorm(args.normalized_shape),
};

const paramwise: TableAdapter<
  Cases<Config, Config> & { layers: [string, string, Record<string, number>][] }
> = {
  table: 'paramwise',
  rows: ({ cases, layers }) =>
    rowsOf(cases, ({ name, values, ...config }) => {
      const held = Object.fromEntries(
        layers.map(([path, type, args]) => [path, LAYERS[type](args)]),
      );
      held.frozen.namedParameters().forEach((parameter) => (parameter.trainable = false));

      return withOptimizer(held, config, ({ groups }) =>
        Object.fromEntries(
          groups.flatMap(({ parameters, lr, weightDecay }) =>
            [...parameters.keys()].map((key) => [key, [lr, weightDecay]]),
          ),
        ),
      );
    }),
};

interface AverageArgs {
  readonly interp_cfg?: { momentum?: number; momentum_nontrainable?: number };
  readonly momentum?: number;
  readonly interval?: number;
  readonly start_iter?: number;
  readonly update_buffers?: boolean;
  readonly ema_kimg?: number;
  readonly ema_rampup?: number;
  readonly batch_size?: number;
  readonly decay: number;
}

const AVERAGING_RULES: Record<string, (args: AverageArgs) => AveragingRule> = {
  ExponentialMovingAverageHook: ({ interp_cfg: mix, interval, start_iter: startIter }) =>
    hookRule({
      momentum: mix?.momentum,
      momentumNontrainable: mix?.momentum_nontrainable,
      interval,
      startIter,
    }),
  ExponentialMovingAverage: ({ momentum, interval, update_buffers: updateBuffers }) =>
    averagedModelRule({ momentum, interval, updateBuffers }),
  RampUpEMA: (args) =>
    rampUpRule({ emaKimg: args.ema_kimg, emaRampup: args.ema_rampup, batchSize: args.batch_size }),
  'BaseModel.model_ema': decayRule,
};

const ema: TableAdapter<
  Cases<{ type: string; args: AverageArgs }, number[][]> & { states: number[][] }
> = {
  table: 'ema',
  rows: ({ cases, states: [first, ...later] }) =>
    rowsOf(cases, async ({ type, args }) => {
      const weight = vector(first.slice(0, 2));
      const statistic = nn.buffer(() => tensor(first.slice(2), [1]));
      const model = new Holder({ weight, statistic });
      const average = new WeightAverage(model, undefined, AVERAGING_RULES[type](args));

      const path: number[][] = [];
      for (const state of later) {
        tidy(() => weight.assign(tensor(state.slice(0, 2), [2])));
        tidy(() => statistic.assign(tensor(state.slice(2), [1])));
        average.update();
        path.push(await joined(average.weights().values()));
      }
      average.dispose();
      model.dispose();
      return path;
    }),
};

export const optimAdapters: Adapter[] = [schedulers, basicsrSchedulers, optimizers, paramwise, ema];

/** MMCV's `lr_config` and `momentum_config`, as MMEngine's schedulers. */
import { z } from 'zod';

import { compact, type Config } from '../config-tree.js';
import { count } from './experiment.js';
import type { Section } from './section.js';

export interface RunLength {
  readonly byEpoch: boolean;
  /** In epochs or in iterations. */
  readonly length: number;
}

interface Schedule {
  readonly config: Section;
  readonly run: RunLength;
  /** The end of each scheduler's type. */
  readonly suffix: 'LR' | 'Momentum';
  /** The optimizer's own learning rate, for the policies that state absolute rates. */
  readonly baseRate: () => number;
}

const number = z.number().optional();
const numbers = z.array(z.number());

/** MMCV capitalises a policy that is in lower case. */
const POLICIES: Readonly<Record<string, (schedule: Schedule) => Config[]>> = {
  fixed: () => [],
  Fixed: () => [],
  step,
  Step: step,
  exp: exponential,
  Exp: exponential,
  poly,
  Poly: poly,
  cyclic,
  Cyclic: cyclic,
  CosineAnnealing: cosine,
  CosineRestart: cosineRestart,
  OneCycle: oneCycle,
  Linear: linearStairs,
  MultiStage: multiStage,
};

export function schedulersOf(root: Section, run: RunLength, baseRate: () => number): Config[] {
  const schedulers: Config[] = [];

  if (root.has('lr_config')) {
    const config = root.section('lr_config');
    const policy = config.choose('policy', POLICIES);
    schedulers.push(...policy({ config, run, suffix: 'LR', baseRate }), ...warmUp(config));
  }
  if (root.has('momentum_config')) {
    const config = root.section('momentum_config');
    const policy = config.choose('policy', { cyclic, Cyclic: cyclic, CosineAnnealing: cosine });
    schedulers.push(...policy({ config, run, suffix: 'Momentum', baseRate }));
  }
  return schedulers;
}

function scheduler({ config, run, suffix }: Schedule, name: string, options: Config): Config {
  const byEpoch = config.get('by_epoch', z.boolean().default(run.byEpoch));
  return compact({ type: `mmengine.${name}${suffix}`, by_epoch: byEpoch, ...options });
}

function floorOf({ config, suffix }: Schedule): Config {
  const key = `min_${suffix.toLowerCase()}`;
  return { eta_min: config.get(key, number), eta_min_ratio: config.get(`${key}_ratio`, number) };
}

function step(schedule: Schedule): Config[] {
  const at = schedule.config.get('step', z.union([count, z.array(count)]));
  const gamma = schedule.config.get('gamma', number);
  return Array.isArray(at)
    ? [scheduler(schedule, 'MultiStep', { milestones: at, gamma })]
    : [scheduler(schedule, 'Step', { step_size: at, gamma })];
}

function exponential(schedule: Schedule): Config[] {
  return [scheduler(schedule, 'Exponential', { gamma: schedule.config.get('gamma', z.number()) })];
}

function poly(schedule: Schedule): Config[] {
  const { config, run } = schedule;
  const options = scheduler(schedule, 'Poly', {
    power: config.get('power', number),
    eta_min: config.get('min_lr', number),
  });
  // MMCV would reach the floor one step after the run, and MMEngine on its window's last step.
  return [options.by_epoch === run.byEpoch ? { ...options, end: run.length + 1 } : options];
}

function cosine(schedule: Schedule): Config[] {
  return [scheduler(schedule, 'CosineAnnealing', floorOf(schedule))];
}

function cosineRestart(schedule: Schedule): Config[] {
  const periods = schedule.config.get('periods', z.array(count));
  const weights = schedule.config.get('restart_weights', numbers.optional());
  return [
    scheduler(schedule, 'CosineRestart', {
      periods,
      restart_weights: weights,
      ...floorOf(schedule),
    }),
  ];
}

function oneCycle(schedule: Schedule): Config[] {
  const { config } = schedule;
  const kept = [
    'total_steps',
    'pct_start',
    'anneal_strategy',
    'div_factor',
    'final_div_factor',
    'three_phase',
  ];
  config.get('by_epoch', z.literal(false).optional());

  return [
    scheduler(schedule, 'OneCycle', {
      by_epoch: false,
      eta_max: config.get('max_lr', z.number()),
      ...Object.fromEntries(kept.map((key) => [key, config.get(key)])),
    }),
  ];
}

/** One cycle is two halves of a cosine: from the base value to a peak, and from there to the end. */
function cyclic(schedule: Schedule): Config[] {
  const { config, run, suffix } = schedule;
  const ratios = z
    .tuple([z.number(), z.number()])
    .default(suffix === 'LR' ? [10, 1e-4] : [0.85 / 0.95, 1]);
  const [peak, last] = config.get('target_ratio', ratios);
  const rise = config.get('step_ratio_up', z.number().gt(0).lt(1).default(0.4)) * run.length;
  config.get('cyclic_times', z.literal(1).optional());
  config.get('anneal_strategy', z.literal('cos').optional());
  config.get('by_epoch', z.literal(false).optional());

  const turn = run.byEpoch ? rise : Math.floor(rise);
  const unit = run.byEpoch ? { by_epoch: true, convert_to_iter_based: true } : { by_epoch: false };
  return [
    { T_max: turn, eta_min_ratio: peak, end: run.byEpoch ? turn : turn + 1 },
    { T_max: run.length - turn, eta_min_ratio: last, begin: turn },
  ].map((half) => scheduler(schedule, 'CosineAnnealing', { ...unit, ...half }));
}

/** MMGeneration's staircase from the optimizer's rate to `target_lr`. */
function linearStairs(schedule: Schedule): Config[] {
  const { config, baseRate } = schedule;
  const options = scheduler(schedule, 'Linear', {
    interval: config.get('interval', count.optional()),
    start_factor: baseRate(),
    end_factor: config.get('target_lr', z.number().default(0)),
    begin: config.get('start', number),
  });
  return [{ ...options, type: 'mmagic.LinearLrInterval' }];
}

function multiStage(schedule: Schedule): Config[] {
  const { config } = schedule;
  const options = scheduler(schedule, 'MultiStage', {
    milestone_params: config.get('milestone_lrs', numbers),
    milestone_iters: config.get('milestone_iters', numbers),
    gammas: config.get('gammas', numbers),
    steps: config.get('steps', z.array(numbers)),
  });
  return [{ ...options, type: 'mmflow.MultiStageLR' }];
}

function warmUp(config: Section): Config[] {
  const shape = config.get('warmup', z.enum(['linear', 'constant']).optional());
  if (shape === undefined) {
    config.skip('warmup_iters', 'warmup_ratio', 'warmup_by_epoch');
    return [];
  }

  const end = config.get('warmup_iters', count);
  const ratio = config.get('warmup_ratio', z.number().default(0.1));
  const byEpoch = config.get('warmup_by_epoch', z.boolean().default(false));
  const window = byEpoch
    ? { by_epoch: true, convert_to_iter_based: true, end }
    : { by_epoch: false, end };
  return shape === 'linear'
    ? [{ type: 'mmengine.LinearLR', start_factor: ratio, ...window }]
    : [{ type: 'mmengine.ConstantLR', factor: ratio, ...window }];
}

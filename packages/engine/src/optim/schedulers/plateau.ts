import { type Component, defineComponent } from '@limpid/core/registry';
import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import type { ParameterGroup, Settings } from '../parameter-group.js';
import { parseSaved } from '../training-state.js';
import { defineFamily, windowOf, windowOptions } from './family.js';
import {
  adjust,
  type Metrics,
  requireSetting,
  type Scheduler,
  type SchedulerFactory,
  type Window,
} from './scheduler.js';

const patienceOptions = windowOptions.extend({
  factor: z.number().nonnegative().lt(1).default(0.1),
  patience: z.int().nonnegative().default(10),
  threshold: z.number().nonnegative().default(1e-4),
  cooldown: z.int().nonnegative().default(0),
  eps: z.number().nonnegative().default(1e-8),
});
const thresholdRule = z.enum(['rel', 'abs']).default('rel');
const minValue = z.number().nonnegative().default(0);

const plateauOptions = patienceOptions.extend({
  monitor: z.string().default('loss'),
  rule: z.enum(['less', 'greater']).default('less'),
  thresholdRule,
  minValue,
});

/** With no `monitor`, a hook picks the score. */
type Options = Omit<z.output<typeof plateauOptions>, 'monitor'> & { monitor?: string };

const savedState = z.strictObject({
  count: z.int(),
  best: z.number().nullable(),
  badScores: z.int(),
  cooldownLeft: z.int(),
});

/** Cuts a setting when a score has failed to improve more than `patience` times in a row. */
class PlateauScheduler implements Scheduler {
  readonly byEpoch: boolean;
  readonly needsMetrics = true;
  private readonly groups: readonly ParameterGroup[];
  private readonly window: Window;
  private readonly options: Options;
  private memory: z.output<typeof savedState> = {
    count: 0,
    best: null,
    badScores: 0,
    cooldownLeft: 0,
  };

  constructor(groups: readonly ParameterGroup[], window: Window, options: Options) {
    requireSetting(groups, window.setting);
    this.byEpoch = window.byEpoch;
    this.groups = groups;
    this.window = window;
    this.options = options;
  }

  step(): void {
    this.memory.count += 1;
  }

  observe(scores: Metrics | number): void {
    const { memory, window, options } = this;
    const score = typeof scores === 'number' ? scores : this.pick(scores);
    if (score === undefined || memory.count < window.begin || memory.count >= window.end) {
      return;
    }

    const isBest = this.improves(score);
    memory.best = isBest ? score : memory.best;
    memory.badScores = isBest || memory.cooldownLeft > 0 ? 0 : memory.badScores + 1;
    memory.cooldownLeft = Math.max(0, memory.cooldownLeft - 1);

    if (memory.badScores > options.patience) {
      adjust(this.groups, window.setting, (value) => {
        const cut = Math.max(value * options.factor, options.minValue);
        return value - cut > options.eps ? cut : value;
      });
      memory.badScores = 0;
      memory.cooldownLeft = options.cooldown;
    }
  }

  state(): z.output<typeof savedState> {
    return { ...this.memory };
  }

  loadState(state: unknown): void {
    this.memory = parseSaved(savedState, state, 'schedulers');
  }

  private pick(metrics: Metrics): number | undefined {
    const { monitor } = this.options;
    if (monitor === undefined) {
      return undefined;
    }

    const names = Object.keys(metrics);
    const prefixed = names.filter((name) => name.endsWith(`/${monitor}`));
    if (!names.includes(monitor) && prefixed.length !== 1) {
      throw new LimpidError(
        `param_scheduler monitors "${monitor}", but validation gives ${listSome(names)}.` +
          didYouMean(monitor, names),
      );
    }
    return metrics[monitor] ?? metrics[prefixed[0]];
  }

  private improves(score: number): boolean {
    const { best } = this.memory;
    const { rule, threshold, thresholdRule } = this.options;
    // An infinite best could never be beaten, nor saved as JSON.
    if (best === null || !Number.isFinite(score)) {
      return Number.isFinite(score);
    }

    const margin = thresholdRule === 'rel' ? best * threshold : threshold;
    return rule === 'less' ? score < best - margin : score > best + margin;
  }
}

function onPlateau(options: Options, setting: keyof Settings): SchedulerFactory {
  return (groups, run) => new PlateauScheduler(groups, windowOf(options, setting, run), options);
}

const reduceLr = defineComponent({
  kind: 'scheduler',
  scope: 'mmagic',
  name: 'ReduceLR',
  options: patienceOptions.extend({
    mode: z.enum(['min', 'max']).default('min'),
    thresholdMode: thresholdRule,
    minLr: minValue,
  }),
  create: ({ mode, thresholdMode, minLr, ...rest }) =>
    onPlateau(
      {
        ...rest,
        rule: mode === 'min' ? 'less' : 'greater',
        thresholdRule: thresholdMode,
        minValue: minLr,
      },
      'lr',
    ),
});

export const plateauSchedulers: Component[] = [
  ...defineFamily('ReduceOnPlateau', plateauOptions, onPlateau),
  reduceLr,
];

import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { ParameterGroup, Settings } from '../parameter-group.js';
import { parseSaved } from '../training-state.js';

export interface RunLength {
  readonly maxIters: number;
  /** Left out by a loop that counts iterations alone. */
  readonly maxEpochs?: number;
  /** Iterations an epoch. */
  readonly epochLength: number;
}

export type Metrics = Readonly<Record<string, number>>;

/** Changes one setting of an optimizer as a run goes on. */
export interface Scheduler {
  /** Whether it steps after each epoch, or after each iteration. */
  readonly byEpoch: boolean;
  /** Whether it waits to `observe` a score. */
  readonly needsMetrics: boolean;
  step(): void;
  /** Takes a validation's metrics, or the one score that a hook picked. */
  observe?(scores: Metrics | number): void;
  /** Survives JSON. The settings themselves are saved by the optimizer wrapper. */
  state(): unknown;
  loadState(state: unknown): void;
}

export type SchedulerFactory = (groups: readonly ParameterGroup[], run: RunLength) => Scheduler;

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    scheduler: SchedulerFactory;
  }
}

/** The setting that a scheduler drives, and the steps `begin <= step < end` in which it does. */
export interface Window {
  readonly setting: keyof Settings;
  readonly byEpoch: boolean;
  readonly begin: number;
  readonly end: number;
}

/**
 * A setting's next value, at a `step` counted from the window's start. Rules that build on `value`
 * rather than on `initial` compound when their windows overlap.
 */
export type Rule = (value: number, step: number, initial: number) => number;

/** Replaces a setting in every group. */
export function adjust(
  groups: readonly ParameterGroup[],
  setting: keyof Settings,
  next: (value: number, initial: number) => number,
): void {
  for (const group of groups) {
    group[setting] = next(group[setting]!, group.initial[setting]!);
  }
}

export function requireSetting(groups: readonly ParameterGroup[], setting: keyof Settings): void {
  if (groups.some((group) => group[setting] === undefined)) {
    throw new LimpidError(`the optimizer has no ${setting} to schedule.`);
  }
}

const savedState = z.strictObject({ count: z.int() });

/** A scheduler that follows a rule. Making it performs step 0. */
export class RuleScheduler implements Scheduler {
  readonly byEpoch: boolean;
  readonly needsMetrics = false;
  private readonly groups: readonly ParameterGroup[];
  private readonly window: Window;
  private readonly rule: Rule;
  private count = -1;

  constructor(groups: readonly ParameterGroup[], window: Window, rule: Rule) {
    requireSetting(groups, window.setting);
    this.byEpoch = window.byEpoch;
    this.groups = groups;
    this.window = window;
    this.rule = rule;
    this.step();
  }

  step(): void {
    const { setting, begin, end } = this.window;
    this.count += 1;
    if (this.count >= begin && this.count < end) {
      adjust(this.groups, setting, (value, initial) =>
        this.rule(value, this.count - begin, initial),
      );
    }
  }

  state(): z.output<typeof savedState> {
    return { count: this.count };
  }

  loadState(state: unknown): void {
    this.count = parseSaved(savedState, state, 'schedulers').count;
  }
}

import { ConfigError, isRecord, placeWithin } from '@limpid/core/registry';
import { didYouMean } from '@limpid/fileio/base';
import { z } from 'zod';

import { type ConfigContext, placingErrors } from '../config-context.js';
import type { OptimWrapper } from '../optim-wrapper.js';
import type { OptimWrapperDict } from '../optim-wrapper-dict.js';
import { parseSaved, type TrainingState } from '../training-state.js';
import type { Metrics, RunLength, Scheduler } from './scheduler.js';

/** The schedulers of a run. They act in the order of the config. */
export class SchedulerSet {
  readonly all: readonly Scheduler[];

  constructor(all: readonly Scheduler[]) {
    this.all = all;
  }

  afterIteration(): void {
    this.all.filter(({ byEpoch }) => !byEpoch).forEach((scheduler) => scheduler.step());
  }

  afterEpoch(): void {
    this.all.filter(({ byEpoch }) => byEpoch).forEach((scheduler) => scheduler.step());
  }

  afterValidation(metrics: Metrics): void {
    this.all.forEach((scheduler) => scheduler.observe?.(metrics));
  }

  state(): TrainingState {
    return { tensors: new Map(), values: this.all.map((scheduler) => scheduler.state()) };
  }

  loadState({ values }: TrainingState): void {
    const saved = parseSaved(z.array(z.unknown()).length(this.all.length), values, 'schedulers');
    this.all.forEach((scheduler, index) => scheduler.loadState(saved[index]));
  }
}

/**
 * Builds a config's `param_scheduler`. One scheduler or a list applies to every optimizer; a
 * mapping gives each named optimizer its own.
 */
export function buildSchedulers(
  optimWrapper: OptimWrapper | OptimWrapperDict,
  config: unknown,
  given: ConfigContext & RunLength,
): SchedulerSet {
  const context = { ...given, path: given.path ?? 'param_scheduler' };
  const wrappers = optimWrapper.wrappers();
  if (!isRecord(config) || 'type' in config || wrappers.has('')) {
    return new SchedulerSet(
      [...wrappers.values()].flatMap((each) => buildFor(each, config, context)),
    );
  }

  const schedulers = Object.entries(config).flatMap(([name, own]) => {
    const wrapper = wrappers.get(name);
    if (wrapper === undefined) {
      const advice = didYouMean(name, wrappers.keys());
      throw new ConfigError(
        context,
        `names "${name}", which optim_wrapper does not have.${advice}`,
      );
    }
    return buildFor(wrapper, own, placeWithin(context, name));
  });
  return new SchedulerSet(schedulers);
}

function buildFor(
  wrapper: OptimWrapper,
  config: unknown,
  context: ConfigContext & RunLength,
): Scheduler[] {
  if (config === undefined || config === null) {
    return [];
  }
  if (Array.isArray(config)) {
    return config.flatMap((each, index) => buildFor(wrapper, each, placeWithin(context, index)));
  }

  const create = context.registry.build('scheduler', config, context);
  return [placingErrors(context, () => create(wrapper.groups, context))];
}

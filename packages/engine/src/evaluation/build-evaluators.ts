import type { Metric } from '@limpid/core/contracts';
import {
  type BuildOptions,
  ConfigError,
  isRecord,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { z } from 'zod';

import { Evaluator } from './evaluator.js';

type MetricBuilder = (config: unknown, place: BuildOptions) => Metric;

const wrappedMetrics = z.strictObject({
  type: z.enum(['Evaluator', 'GenEvaluator', 'mmagic.Evaluator', 'mmengine.Evaluator']).optional(),
  metrics: z.unknown(),
});

/**
 * Reads `val_evaluator` or `test_evaluator`: a metric, a list of metrics or `{ metrics }`, which
 * serves every dataset, or else a list of the last two with one item for each dataset.
 */
export function buildMetrics(
  config: unknown,
  datasetCount: number,
  build: MetricBuilder,
  place: BuildOptions,
): Metric[][] {
  if (!Array.isArray(config) || !config.some(isGroup)) {
    return [buildGroup(config, build, place)];
  }
  if (config.length !== 1 && config.length !== datasetCount) {
    throw new ConfigError(
      place,
      `has ${config.length} evaluators for ${datasetCount} dataloaders. Give one for each, or one for all.`,
    );
  }
  return config.map((group, index) => buildGroup(group, build, placeWithin(place, index)));
}

/** One evaluator for each dataset. Where there are several, its name tells their scores apart. */
export function evaluatorsFor(groups: readonly Metric[][], names: readonly string[]): Evaluator[] {
  return names.map((name, index) => {
    if (names.length === 1) {
      return new Evaluator(groups[0]);
    }
    return groups.length === 1
      ? new Evaluator(groups[0], ({ prefix }) => (prefix ? `${name}/${prefix}` : name))
      : new Evaluator(groups[index], ({ prefix }) => prefix ?? name);
  });
}

function isGroup(config: unknown): boolean {
  return Array.isArray(config) || (isRecord(config) && 'metrics' in config);
}

function buildGroup(config: unknown, build: MetricBuilder, place: BuildOptions): Metric[] {
  if (Array.isArray(config)) {
    return config.map((metric, index) => build(metric, placeWithin(place, index)));
  }
  if (isGroup(config)) {
    const { metrics } = parseOptions(wrappedMetrics, config, place);
    return buildGroup(metrics, build, placeWithin(place, 'metrics'));
  }
  return [build(config, place)];
}

import { isRecord } from '@limpid/core/registry';

import type { WorkBudget } from './work-budget.js';

export type Config = Record<string, unknown>;

/** Python's `2.0` on its way from a base to a child, which may still turn it into text. */
export class WholeFloat {
  readonly value: number;

  constructor(value: number) {
    this.value = value;
  }
}

/** Copies nested lists and mappings, so that no two places share one, and maps what they hold. */
export function mapLeaves(
  value: unknown,
  map: (leaf: unknown) => unknown,
  budget: WorkBudget,
  depth = 0,
): unknown {
  const copy = (child: unknown): unknown => mapLeaves(child, map, budget, depth + 1);
  budget.descend(depth);

  if (Array.isArray(value)) {
    // A frozen list is a Python tuple.
    return Object.isFrozen(value) ? Object.freeze(value.map(copy)) : value.map(copy);
  }
  if (isRecord(value)) {
    return Object.fromEntries(Object.entries(value).map(([key, child]) => [key, copy(child)]));
  }
  return map(value);
}

/** Plain data, with no trace of Python's tuples and floats. */
export function toPlainConfig(config: Config, budget: WorkBudget): Config {
  const unbox = (leaf: unknown): unknown => (leaf instanceof WholeFloat ? leaf.value : leaf);
  return structuredClone(mapLeaves(config, unbox, budget)) as Config;
}

/** Leaves out the keys whose value is undefined. */
export function compact(config: Config): Config {
  return Object.fromEntries(Object.entries(config).filter(([, value]) => value !== undefined));
}

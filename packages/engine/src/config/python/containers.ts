/** Reading and changing what lists and dicts hold. */
import { didYouMean } from '@limpid/fileio/base';

import type { WorkBudget } from '../work-budget.js';
import { PythonError } from './syntax.js';
import {
  asInteger,
  asKey,
  type Dict,
  inherit,
  InheritedDict,
  isList,
  itemsOf,
  sequenceLike,
  type Value,
  wrongType,
} from './values.js';

export function getItem(container: Value, key: Value, budget: WorkBudget): Value {
  if (container instanceof Map) {
    const item = container.get(asKey(key));
    if (item === undefined) {
      const name = String(asKey(key));
      const advice = didYouMean(name, [...container.keys()].map(String));
      throw new PythonError(`there is no key "${name}".${advice}`);
    }
    return item;
  }
  const items = Array.isArray(container) ? container : itemsOf(container, budget);
  return items[indexIn(items, key)];
}

export function setItem(container: Value, key: Value, item: Value, budget: WorkBudget): void {
  if (container instanceof Map) {
    container.set(asKey(key), container instanceof InheritedDict ? inherit(item, budget) : item);
  } else if (isList(container)) {
    container[indexIn(container, key)] = item;
  } else {
    throw wrongType('a list or a dict to assign into', container);
  }
}

/** Removes an item and returns it. */
export function removeItem(container: Value, key: Value, budget: WorkBudget): Value {
  const item = getItem(container, key, budget);
  if (container instanceof Map) {
    container.delete(asKey(key));
  } else if (isList(container)) {
    budget.spend(container.length);
    container.splice(indexIn(container, key), 1);
  } else {
    throw wrongType('a list or a dict to remove from', container);
  }
  return item;
}

export function extend(list: Value[], more: Value, budget: WorkBudget): void {
  for (const item of itemsOf(more, budget)) {
    list.push(item);
  }
}

/** A plain dict replaces each value that it is given. An inherited one merges dicts into dicts. */
export function update(dict: Dict, changes: Dict, budget: WorkBudget, depth = 0): void {
  for (const [key, item] of [...changes]) {
    const present = dict.get(key);
    budget.descend(depth);

    if (dict instanceof InheritedDict && present instanceof Map && item instanceof Map) {
      update(present, item, budget, depth + 1);
    } else {
      setItem(dict, key, item, budget);
    }
  }
}

/** `sequence[start:stop:step]`, where null stands for a bound that is left out. */
export function slice(
  sequence: Value,
  [start, stop, stride = null]: Value[],
  budget: WorkBudget,
): Value {
  if (typeof sequence !== 'string' && !Array.isArray(sequence)) {
    throw wrongType('a list, tuple or str to slice', sequence);
  }
  const items = itemsOf(sequence, budget);
  const step = asInteger(stride ?? 1n);
  if (step === 0) {
    throw new PythonError('the step of a slice cannot be zero');
  }

  const [lowest, highest] = step > 0 ? [0, items.length] : [-1, items.length - 1];
  const clamp = (bound: Value): number => {
    const index = asInteger(bound);
    return Math.min(Math.max(index < 0 ? index + items.length : index, lowest), highest);
  };
  const [first, last] = step > 0 ? [lowest, highest] : [highest, lowest];
  const indices = steps(
    start === null ? first : clamp(start),
    stop === null ? last : clamp(stop),
    step,
    budget,
  );

  const taken = indices.map((index) => items[index]);
  return typeof sequence === 'string'
    ? (taken as string[]).join('')
    : sequenceLike(sequence, taken);
}

/** Python's `range`. */
export function steps(start: number, stop: number, step: number, budget: WorkBudget): number[] {
  const length = Math.max(0, Math.ceil((stop - start) / step));
  budget.spend(length);
  return Array.from({ length }, (_, index) => start + index * step);
}

function indexIn(items: readonly Value[], key: Value): number {
  const index = asInteger(key);
  if (index < -items.length || index >= items.length) {
    throw new PythonError(`there is no item ${index} among ${items.length}`);
  }
  return index < 0 ? index + items.length : index;
}

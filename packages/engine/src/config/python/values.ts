/** Python's values: an int is a bigint, a float a number, a tuple a frozen array, a dict a Map. */
import { isRecord } from '@limpid/core/registry';

import { WholeFloat } from '../config-tree.js';
import type { WorkBudget } from '../work-budget.js';
import { PythonError } from './syntax.js';

export type Scalar = null | boolean | bigint | number | string;
export type Dict = Map<Scalar, Value>;
export type Value = Scalar | Value[] | Dict;

/** A dict from `_base_`, as MMEngine's ConfigDict: it has attributes and copies what it is given. */
export class InheritedDict extends Map<Scalar, Value> {}

const INT_LIMIT = 2n ** 64n;

export function tuple(items: Value[]): Value[] {
  return Object.freeze(items) as Value[];
}

/** `items` as a tuple if `model` is one, or else as a list. */
export function sequenceLike(model: readonly unknown[], items: Value[]): Value[] {
  return Object.isFrozen(model) ? tuple(items) : items;
}

export function isList(value: Value): value is Value[] {
  return Array.isArray(value) && !Object.isFrozen(value);
}

export function typeName(value: Value): string {
  if (Array.isArray(value)) {
    return Object.isFrozen(value) ? 'tuple' : 'list';
  }
  const names: Record<string, string> = {
    boolean: 'bool',
    bigint: 'int',
    number: 'float',
    string: 'str',
    object: 'dict',
  };
  return value === null ? 'None' : names[typeof value];
}

export function wrongType(expected: string, value: Value): PythonError {
  return new PythonError(`expected ${expected}, not ${typeName(value)}`);
}

export function isTrue(value: Value): boolean {
  if (value instanceof Map) {
    return value.size > 0;
  }
  return Array.isArray(value) ? value.length > 0 : Boolean(value) || Number.isNaN(value);
}

export function isNumeric(value: Value): value is boolean | bigint | number {
  return ['boolean', 'bigint', 'number'].includes(typeof value);
}

/** Python's ints have no bound, and so neither has the work of multiplying them. */
export function boundedInt(value: bigint): bigint {
  if (value > INT_LIMIT || value < -INT_LIMIT) {
    throw new PythonError('this whole number needs more than 64 bits');
  }
  return value;
}

export function asInteger(value: Value): number {
  if (typeof value !== 'bigint' && typeof value !== 'boolean') {
    throw wrongType('an int', value);
  }
  return Number(value);
}

export function asString(value: Value): string {
  if (typeof value !== 'string') {
    throw wrongType('a str', value);
  }
  return value;
}

export function asDict(value: Value): Dict {
  if (!(value instanceof Map)) {
    throw wrongType('a dict', value);
  }
  return value;
}

export function asKey(value: Value): Scalar {
  if (value instanceof Map || Array.isArray(value)) {
    throw wrongType('a str or a number as the key', value);
  }
  return value;
}

/** A new list of what a `for` would visit. */
export function itemsOf(value: Value, budget: WorkBudget): Value[] {
  if (value instanceof Map) {
    budget.spend(value.size);
    return [...value.keys()];
  }
  if (typeof value !== 'string' && !Array.isArray(value)) {
    throw wrongType('a list, tuple, dict or str', value);
  }
  budget.spend(value.length);
  return [...value];
}

/** A deep copy whose dicts are inherited ones. */
export function inherit(value: Value, budget: WorkBudget): Value {
  return fromConfig(toConfig(value, budget), budget);
}

export function fromConfig(value: unknown, budget: WorkBudget, depth = 0): Value {
  const convert = (child: unknown): Value => fromConfig(child, budget, depth + 1);
  budget.descend(depth);

  if (Array.isArray(value)) {
    return sequenceLike(value, value.map(convert));
  }
  if (isRecord(value)) {
    return new InheritedDict(Object.entries(value).map(([key, child]) => [key, convert(child)]));
  }
  if (value instanceof WholeFloat) {
    return value.value;
  }
  return Number.isInteger(value) ? BigInt(value as number) : (value as Scalar);
}

export function toConfig(value: Value, budget: WorkBudget, depth = 0): unknown {
  const convert = (child: Value): unknown => toConfig(child, budget, depth + 1);
  budget.descend(depth);

  if (Array.isArray(value)) {
    return Object.isFrozen(value) ? Object.freeze(value.map(convert)) : value.map(convert);
  }
  if (value instanceof Map) {
    return Object.fromEntries([...value].map(([key, child]) => [String(key), convert(child)]));
  }
  if (typeof value === 'number') {
    return Number.isInteger(value) ? new WholeFloat(value) : value;
  }
  if (typeof value === 'string') {
    budget.spend(value.length);
  }
  return typeof value === 'bigint' ? Number(value) : value;
}

/** The functions and methods that a config may call. None of them reaches outside it. */
import { parseNumber } from '../overrides.js';
import type { WorkBudget } from '../work-budget.js';
import { extend, removeItem, steps, update } from './containers.js';
import { fixed, textOf } from './formatting.js';
import { calculate, compare } from './operators.js';
import { PythonError } from './syntax.js';
import {
  asDict,
  asInteger,
  asKey,
  asString,
  boundedInt,
  type Dict,
  InheritedDict,
  isList,
  isNumeric,
  isTrue,
  itemsOf,
  tuple,
  typeName,
  type Value,
  wrongType,
} from './values.js';

export interface Call {
  readonly args: Value[];
  readonly keywords: Dict;
  readonly budget: WorkBudget;
}

interface Builtin<Self = undefined> {
  /** The fewest and the most positional arguments. */
  readonly arity: readonly [number, number];
  readonly takesKeywords?: boolean;
  run(call: Call, self: Self): Value;
}

type Table<Self = undefined> = Readonly<Record<string, Builtin<Self>>>;

const MOST_DIGITS = 99;

const FUNCTIONS: Table = {
  abs: {
    arity: [1, 1],
    run: ({ args: [x], budget }) =>
      calculate('*', x, compare('<', x, 0n, budget) ? -1n : 1n, budget),
  },
  bool: { arity: [1, 1], run: ({ args }) => isTrue(args[0]) },
  dict: { arity: [0, 1], takesKeywords: true, run: dictOf },
  enumerate: {
    arity: [1, 2],
    run: ({ args: [items, start = 0n], budget }) =>
      itemsOf(items, budget).map((item, index) => tuple([BigInt(asInteger(start) + index), item])),
  },
  float: { arity: [1, 1], run: ({ args }) => toFloat(args[0]) },
  int: { arity: [1, 1], run: ({ args }) => toInt(args[0]) },
  len: { arity: [1, 1], run: ({ args, budget }) => BigInt(itemsOf(args[0], budget).length) },
  list: { arity: [0, 1], run: ({ args: [items = []], budget }) => itemsOf(items, budget) },
  max: { arity: [1, Infinity], run: (call) => extreme('>', call) },
  min: { arity: [1, Infinity], run: (call) => extreme('<', call) },
  range: { arity: [1, 3], run: range },
  round: { arity: [1, 2], run: round },
  str: { arity: [1, 1], run: ({ args }) => textOf(args[0]) },
  sum: {
    arity: [1, 2],
    run: ({ args: [items, start = 0n], budget }) =>
      itemsOf(items, budget).reduce((total, item) => calculate('+', total, item, budget), start),
  },
  tuple: { arity: [0, 1], run: ({ args: [items = []], budget }) => tuple(itemsOf(items, budget)) },
  zip: { arity: [1, Infinity], run: zip },
};

const DICT_METHODS: Table<Dict> = {
  copy: {
    arity: [0, 0],
    run: ({ budget }, dict) => {
      budget.spend(dict.size);
      return dict instanceof InheritedDict ? new InheritedDict(dict) : new Map(dict);
    },
  },
  get: {
    arity: [1, 2],
    run: ({ args: [key, fallback = null] }, dict) =>
      dict.has(asKey(key)) ? (dict.get(asKey(key)) ?? null) : fallback,
  },
  items: { arity: [0, 0], run: ({ budget }, dict) => itemsOf([...dict].map(tuple), budget) },
  keys: { arity: [0, 0], run: ({ budget }, dict) => itemsOf(dict, budget) },
  pop: {
    arity: [1, 2],
    run: ({ args, budget }, dict) =>
      args.length > 1 && !dict.has(asKey(args[0])) ? args[1] : removeItem(dict, args[0], budget),
  },
  update: {
    arity: [0, 1],
    takesKeywords: true,
    run: (call, dict) => {
      update(dict, dictOf(call), call.budget);
      return null;
    },
  },
  values: { arity: [0, 0], run: ({ budget }, dict) => itemsOf([...dict.values()], budget) },
};

const LIST_METHODS: Table<Value[]> = {
  append: {
    arity: [1, 1],
    run: ({ args }, list) => {
      list.push(args[0]);
      return null;
    },
  },
  copy: { arity: [0, 0], run: ({ budget }, list) => itemsOf(list, budget) },
  extend: {
    arity: [1, 1],
    run: ({ args, budget }, list) => {
      extend(list, args[0], budget);
      return null;
    },
  },
  insert: {
    arity: [2, 2],
    run: ({ args: [index, item], budget }, list) => {
      budget.spend(list.length);
      list.splice(asInteger(index), 0, item);
      return null;
    },
  },
  pop: {
    arity: [0, 1],
    run: ({ args: [index = -1n], budget }, list) => removeItem(list, index, budget),
  },
};

export function callFunction(name: string, call: Call): Value {
  return invoke(FUNCTIONS, name, call, undefined, '');
}

export function callMethod(self: Value, name: string, call: Call): Value {
  const owner = `${typeName(self)}.`;
  if (self instanceof Map) {
    return invoke(DICT_METHODS, name, call, self, owner);
  }
  return isList(self)
    ? invoke(LIST_METHODS, name, call, self, owner)
    : invoke({}, name, call, self, owner);
}

function invoke<Self>(
  table: Table<Self>,
  name: string,
  call: Call,
  self: Self,
  owner: string,
): Value {
  if (!Object.hasOwn(table, name)) {
    const known = Object.keys(table).join(', ');
    const advice = known ? `These are: ${known}` : 'Write out its result';
    throw new PythonError(`${owner}${name}() is not supported in a config. ${advice}`);
  }

  const builtin = table[name];
  const [fewest, most] = builtin.arity;
  if (call.args.length < fewest || call.args.length > most) {
    throw new PythonError(`${owner}${name}() does not take ${call.args.length} arguments`);
  }
  if (call.keywords.size > 0 && !builtin.takesKeywords) {
    throw new PythonError(`keyword arguments of ${owner}${name}() are not supported`);
  }
  return builtin.run(call, self);
}

function dictOf({ args: [start = []], keywords, budget }: Call): Dict {
  const pairs = Array.isArray(start) ? start : [...asDict(start)];
  const dict: Dict = new Map();
  for (const pair of [...pairs, ...keywords]) {
    const items = itemsOf(pair, budget);
    if (items.length !== 2) {
      throw new PythonError('dict() takes pairs of a key and a value');
    }
    dict.set(asKey(items[0]), items[1]);
  }
  return dict;
}

function toFloat(value: Value): number {
  if (isNumeric(value)) {
    return Number(value);
  }
  const number = parseNumber(asString(value).trim());
  if (number === undefined) {
    throw new PythonError(`"${asString(value)}" is not a number`);
  }
  return number;
}

function toInt(value: Value): bigint {
  if (typeof value === 'bigint') {
    return value;
  }
  const number = toFloat(value);
  if (!Number.isFinite(number) || (typeof value === 'string' && /[.e]/i.test(value))) {
    throw new PythonError(`cannot make an int of ${textOf(value)}`);
  }
  return boundedInt(BigInt(Math.trunc(number)));
}

function extreme(operator: '<' | '>', { args, budget }: Call): Value {
  const items = args.length === 1 ? itemsOf(args[0], budget) : args;
  if (items.length === 0) {
    throw new PythonError('an empty list has no largest or smallest item');
  }
  return items.reduce((best, item) => (compare(operator, item, best, budget) ? item : best));
}

function range({ args, budget }: Call): Value {
  const [start, stop, step = 1] = (args.length === 1 ? [0n, ...args] : args).map(asInteger);
  if (step === 0) {
    throw new PythonError('the step of a range cannot be zero');
  }
  return tuple(steps(start, stop, step, budget).map(BigInt));
}

function round({ args: [value, places = null] }: Call): Value {
  if (!isNumeric(value)) {
    throw wrongType('a number', value);
  }
  const digits = asInteger(places ?? 0n);
  if (digits < 0 || digits > MOST_DIGITS) {
    throw new PythonError(`rounding to ${digits} places is not supported`);
  }
  if (typeof value !== 'number') {
    return BigInt(value);
  }
  const rounded = Number(fixed(value, digits));
  return places === null ? toInt(rounded) : rounded;
}

function zip({ args, budget }: Call): Value {
  const lists = args.map((items) => itemsOf(items, budget));
  const length = lists.reduce((least, list) => Math.min(least, list.length), Infinity);
  return Array.from({ length }, (_, index) => tuple(lists.map((list) => list[index])));
}

/** Turns the machine's graph into values: dicts, sets, bytes and arrays. The rest stays inert. */
import { damaged, FormatError } from '../format-error.js';
import { type CopyBudget, MAX_DEPTH } from '../limits.js';
import { PythonClass, PythonObject } from './inert.js';

/**
 * Makes the value for one Python type from an object whose parts are already rebuilt. It returns
 * undefined to leave the object inert.
 */
export type Rebuilder = (object: PythonObject, budget: CopyBudget) => unknown;

export type Rebuilders = ReadonlyMap<string, Rebuilder>;

const REFERENCE_BYTES = 8;

export const BUILTINS: Rebuilders = new Map<string, Rebuilder>([
  ['collections.OrderedDict', rebuildOrderedDict],
  ['collections.defaultdict', ({ entries }) => fillDict(emptyDictFor(entries), entries)],
  ['builtins.set', ({ args }, budget) => new Set(listFrom(args[0], budget))],
  ['builtins.frozenset', ({ args }, budget) => new Set(listFrom(args[0], budget))],
  ['builtins.bytes', ({ args }, budget) => bytesFrom(args[0] ?? '', budget)],
  ['builtins.bytearray', ({ args }, budget) => bytesFrom(args[0] ?? '', budget)],
  // How protocol 2, which has no bytes, spells them.
  [
    '_codecs.encode',
    ({ args }, budget) => (args[1] === 'latin1' ? bytesFrom(args[0], budget) : undefined),
  ],
]);

/** A dict whose keys are all strings becomes a plain object, any other a Map. Sharing is kept. */
export function rebuild(root: unknown, rebuilders: Rebuilders, budget: CopyBudget): unknown {
  const done = new Map<object, unknown>();

  // A container is recorded before it is filled, so that it may contain itself.
  const begin = <T>(node: object, value: T): T => {
    done.set(node, value);
    return value;
  };

  const visit = (node: unknown, depth: number): unknown => {
    const isLeaf = node instanceof Uint8Array || node instanceof PythonClass;
    if (typeof node !== 'object' || node === null || isLeaf) {
      return node;
    }
    if (done.has(node)) {
      return done.get(node);
    }
    if (depth > MAX_DEPTH) {
      throw new FormatError(`its values are nested more than ${MAX_DEPTH} deep. Flatten them.`);
    }

    const child = (value: unknown): unknown => visit(value, depth + 1);
    const pairs = (map: Map<unknown, unknown>): [unknown, unknown][] =>
      Array.from(map, ([key, value]) => [child(key), child(value)]);

    if (node instanceof Map) {
      return fillDict(begin(node, emptyDictFor(node)), pairs(node));
    }
    if (node instanceof Set) {
      const set = begin(node, new Set());
      node.forEach((value) => set.add(child(value)));
      return set;
    }
    if (node instanceof PythonObject) {
      const object = begin(node, new PythonObject(node.type, []));
      object.args = child(node.args) as unknown[];
      object.state = child(node.state);
      object.items = node.items.map(child);
      object.entries = new Map(pairs(node.entries));
      return begin(node, rebuilders.get(node.type)?.(object, budget) ?? object);
    }
    const list = begin<unknown[]>(node, []);
    (node as unknown[]).forEach((value) => list.push(child(value)));
    return list;
  };
  return visit(root, 0);
}

/** Bytes as a pickle holds them: as such, or as Latin-1 text in Python 2 and protocol 2. */
export function bytesFrom(value: unknown, budget: CopyBudget): Uint8Array | undefined {
  if (typeof value === 'string') {
    budget.spend(value.length);
    return Buffer.from(value, 'latin1');
  }
  return value instanceof Uint8Array ? value : undefined;
}

function listFrom(value: unknown, budget: CopyBudget): unknown[] {
  const list = value ?? [];
  if (!Array.isArray(list)) {
    throw damaged('a set or dict in its pickle is not made from a list');
  }
  budget.spend(list.length * REFERENCE_BYTES);
  return list;
}

function rebuildOrderedDict({ args, entries }: PythonObject, budget: CopyBudget): object {
  // Python 2 passed the contents as a list of pairs.
  for (const pair of listFrom(args[0], budget)) {
    const [key, value] = listFrom(pair, budget);
    entries.set(key, value);
  }
  return fillDict(emptyDictFor(entries), entries);
}

function emptyDictFor(entries: Map<unknown, unknown>): object {
  return [...entries.keys()].every((key) => typeof key === 'string') ? {} : new Map();
}

function fillDict(dict: object, entries: Iterable<[unknown, unknown]>): object {
  for (const [key, value] of entries) {
    if (dict instanceof Map) {
      dict.set(key, value);
    } else {
      // Assignment would let the key `__proto__` replace the prototype.
      const property = { value, enumerable: true, writable: true, configurable: true };
      Object.defineProperty(dict, key as string, property);
    }
  }
  return dict;
}

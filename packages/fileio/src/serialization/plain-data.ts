import { FormatError } from './format-error.js';
import { CopyBudget, MAX_BYTES, MAX_DEPTH } from './limits.js';
import { axesInOrder, nest } from './numpy-array.js';
import { checkTensor, isStoredTensor, type StoredTensor, toFloat32 } from './stored-tensor.js';

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** For messages about a value that a format cannot hold. */
export function typeNameOf(value: unknown): string {
  return typeof value === 'object' && value !== null
    ? (value.constructor?.name ?? 'object')
    : typeof value;
}

/** What JSON and YAML can hold of a value: Maps become objects; Sets and arrays of any kind, lists. */
export function toPlainData(value: unknown, depth = 0): unknown {
  if (depth > MAX_DEPTH) {
    throw new FormatError(`the value contains itself or is over ${MAX_DEPTH} deep. Flatten it.`);
  }
  if (value === undefined || value === null) {
    return null;
  }
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) {
    return value;
  }
  if (value instanceof Date) {
    return value.toJSON();
  }
  if (isStoredTensor(value)) {
    return toLists(value);
  }
  if (Array.isArray(value) || value instanceof Set || ArrayBuffer.isView(value)) {
    return Array.from(value as Iterable<unknown>, (item) => toPlainData(item, depth + 1));
  }
  if (value instanceof Map || isPlainObject(value)) {
    const entries: [unknown, unknown][] = value instanceof Map ? [...value] : Object.entries(value);
    return Object.fromEntries(
      entries
        .filter(([, item]) => item !== undefined)
        .map(([key, item]) => [String(key), toPlainData(item, depth + 1)]),
    );
  }
  throw new FormatError(`a ${typeNameOf(value)} cannot be written. Turn it into plain data.`);
}

function toLists(array: StoredTensor): unknown {
  const { dtype, shape } = array;
  const values = dtype.endsWith('float16') ? toFloat32(array) : array.data;
  const budget = new CopyBudget(MAX_BYTES);
  checkTensor(array, 'an array');

  const layout = { shape, axisOrder: axesInOrder(shape, false) };
  return nest(layout, (index) => (dtype === 'bool' ? values[index] !== 0 : values[index]), budget);
}

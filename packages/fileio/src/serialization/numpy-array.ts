/** NumPy's element types and memory orders, which .npy files and pickles have in common. */
import { asBuffer } from './byte-reader.js';
import { damaged, FormatError } from './format-error.js';
import type { CopyBudget } from './limits.js';
import { type DType, elementBytes, elementCount } from './stored-tensor.js';
import { rowMajorStrides, tensorAt } from './strided.js';

const DTYPES = new Map<string, DType>([
  ['b1', 'bool'],
  ['u1', 'uint8'],
  ['i1', 'int8'],
  ['u2', 'uint16'],
  ['i2', 'int16'],
  ['u4', 'uint32'],
  ['i4', 'int32'],
  ['u8', 'uint64'],
  ['i8', 'int64'],
  ['f2', 'float16'],
  ['f4', 'float32'],
  ['f8', 'float64'],
]);

/** About what an array or a short string costs on the heap. */
const HEAP_VALUE_BYTES = 24;

export interface ArrayOrder {
  readonly shape: number[];
  /** The axes from the slowest in memory to the fastest. */
  readonly axisOrder: readonly number[];
}

export interface ArrayHeader extends ArrayOrder {
  /** Byte order, kind and size, as in `<f4`. */
  readonly descr: string;
}

export function axesInOrder(shape: readonly number[], fortran: boolean): number[] {
  return fortran ? [...shape.keys()].reverse() : [...shape.keys()];
}

export function descrOf(dtype: DType): string {
  const code = [...DTYPES].find(([, candidate]) => candidate === dtype)?.[0];
  if (!code) {
    throw new FormatError(`NumPy has no ${dtype}. Convert the array with toFloat32 first.`);
  }
  return `${elementBytes(dtype) === 1 ? '|' : '<'}${code}`;
}

/** A StoredTensor for numbers, nested lists for text, and undefined for any other element type. */
export function decodeArray(header: ArrayHeader, bytes: Uint8Array, budget: CopyBudget): unknown {
  const { descr, shape } = header;
  const dtype = DTYPES.get(descr.slice(1));

  if (dtype) {
    const storage = littleEndian(bytes, descr, elementBytes(dtype), budget);
    return tensorAt(storage, { dtype, offset: 0, shape, strides: stridesOf(header) }, budget);
  }
  return /^.[US]\d+$/.test(descr) ? decodeStrings(header, bytes, budget) : undefined;
}

/** Nested lists of the elements that `elementAt` gives for each place in memory. */
export function nest(
  header: ArrayOrder,
  elementAt: (index: number) => unknown,
  budget: CopyBudget,
): unknown {
  const { shape } = header;
  const strides = stridesOf(header);
  shape.forEach((_, axis) =>
    budget.spend(elementCount(shape.slice(0, axis + 1)) * HEAP_VALUE_BYTES),
  );

  const level = (axis: number, start: number): unknown =>
    axis === shape.length
      ? elementAt(start)
      : Array.from({ length: shape[axis] }, (_, at) => level(axis + 1, start + at * strides[axis]));
  return level(0, 0);
}

function decodeStrings(header: ArrayHeader, bytes: Uint8Array, budget: CopyBudget): unknown {
  const { descr, shape } = header;
  const length = Number(descr.slice(2));
  const dtype = descr[1] === 'U' ? 'uint32' : 'uint8';

  const storage = littleEndian(bytes, descr, elementBytes(dtype), budget);
  const count = elementCount([...shape, length]);
  const codes = tensorAt(storage, { dtype, offset: 0, shape: [count], strides: [1] }, budget).data;
  budget.spend(codes.byteLength);

  const stringAt = (index: number): string => {
    const padded = [...codes.subarray(index * length, (index + 1) * length)].map(Number);
    const text = padded.slice(0, padded.findLastIndex((code) => code !== 0) + 1);
    if (text.some((code) => code > 0x10ffff)) {
      throw damaged('an array of text is not Unicode');
    }
    return text.map((code) => String.fromCodePoint(code)).join('');
  };
  return nest(header, stringAt, budget);
}

function stridesOf({ shape, axisOrder }: ArrayOrder): number[] {
  const strides = rowMajorStrides(axisOrder.map((axis) => shape[axis]));
  return shape.map((_, axis) => strides[axisOrder.indexOf(axis)]);
}

function littleEndian(
  bytes: Uint8Array,
  descr: string,
  size: number,
  budget: CopyBudget,
): Uint8Array {
  if (descr[0] !== '>' || size === 1) {
    return bytes;
  }
  budget.spend(bytes.length);
  const copy = asBuffer(new Uint8Array(bytes.subarray(0, bytes.length - (bytes.length % size))));
  return size === 2 ? copy.swap16() : size === 4 ? copy.swap32() : copy.swap64();
}

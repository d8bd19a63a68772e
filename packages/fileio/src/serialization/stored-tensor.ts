import { asBuffer } from './byte-reader.js';
import { fromFloat16 } from './float16.js';
import { damaged, FormatError } from './format-error.js';
import { MAX_RANK } from './limits.js';

const ARRAY_TYPES = {
  bool: Uint8Array,
  uint8: Uint8Array,
  int8: Int8Array,
  uint16: Uint16Array,
  int16: Int16Array,
  uint32: Uint32Array,
  int32: Int32Array,
  uint64: BigUint64Array,
  int64: BigInt64Array,
  float16: Uint16Array,
  bfloat16: Uint16Array,
  float32: Float32Array,
  float64: Float64Array,
};

export type DType = keyof typeof ARRAY_TYPES;

export type TypedArray =
  | Uint8Array
  | Int8Array
  | Uint16Array
  | Int16Array
  | Uint32Array
  | Int32Array
  | BigUint64Array
  | BigInt64Array
  | Float32Array
  | Float64Array;

/**
 * A PyTorch tensor or NumPy array as files hold it: contiguous, the last axis varying fastest.
 * `data` is usually a view of the file's bytes. For float16 and bfloat16 it holds the bits, which
 * {@link toFloat32} turns into numbers.
 */
export interface StoredTensor {
  readonly dtype: DType;
  readonly shape: number[];
  readonly data: TypedArray;
}

export function isDType(name: unknown): name is DType {
  return typeof name === 'string' && Object.hasOwn(ARRAY_TYPES, name);
}

export function isStoredTensor(value: unknown): value is StoredTensor {
  const { dtype, shape, data } = (value ?? {}) as Partial<StoredTensor>;
  return isDType(dtype) && isSizes(shape) && ArrayBuffer.isView(data);
}

export function elementBytes(dtype: DType): number {
  return ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
}

export function elementCount(shape: readonly number[]): number {
  return shape.includes(0) ? 0 : shape.reduce((count, size) => count * size, 1);
}

export function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function isSizes(value: unknown): value is number[] {
  return Array.isArray(value) && value.length <= MAX_RANK && value.every(isCount);
}

/** Checks a shape or a list of strides that a file declares. */
export function parseSizes(sizes: unknown, what: string): number[] {
  if (!isSizes(sizes)) {
    throw damaged(`${what} is not a list of up to ${MAX_RANK} sizes`);
  }
  return [...sizes];
}

/** Little-endian bytes as elements: a view where they are aligned, else a copy. */
export function viewAs(dtype: DType, bytes: Uint8Array): TypedArray {
  const size = elementBytes(dtype);
  const { buffer, byteOffset } = bytes.byteOffset % size === 0 ? bytes : new Uint8Array(bytes);
  return new ARRAY_TYPES[dtype](buffer as ArrayBuffer, byteOffset, bytes.length / size);
}

/** Makes sure that the three parts of a caller's tensor agree. */
export function checkTensor({ dtype, shape, data }: StoredTensor, label: string): void {
  const matches = isDType(dtype) && data instanceof ARRAY_TYPES[dtype];
  if (!matches || !isSizes(shape) || data.length !== elementCount(shape)) {
    throw new FormatError(
      `${label} is declared as ${dtype} [${shape.join(', ')}], ` +
        `but its data is a ${data.constructor.name} of length ${data.length}.`,
    );
  }
}

/** The bytes to write for a caller's tensor. */
export function bytesOf(tensor: StoredTensor, label: string): Buffer {
  checkTensor(tensor, label);
  return asBuffer(tensor.data);
}

/** A tensor's values as float32. For a float32 tensor that is its own data, not a copy. */
export function toFloat32({ dtype, data }: StoredTensor): Float32Array {
  if (data instanceof Float32Array) {
    return data;
  }
  if (data instanceof BigInt64Array || data instanceof BigUint64Array) {
    return Float32Array.from(data, Number);
  }
  if (dtype === 'bfloat16') {
    return new Float32Array(new Uint32Array(data).map((bits) => bits << 16).buffer);
  }
  if (dtype === 'float16') {
    return fromFloat16(data);
  }
  return new Float32Array(data);
}

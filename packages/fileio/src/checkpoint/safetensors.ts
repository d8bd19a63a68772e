/** safetensors: the length of a JSON header, the header, then every tensor's bytes with no gaps. */
import { ByteReader } from '../serialization/byte-reader.js';
import { damaged, FormatError } from '../serialization/format-error.js';
import {
  bytesOf,
  type DType,
  elementBytes,
  elementCount,
  parseSizes,
  type StoredTensor,
  viewAs,
} from '../serialization/stored-tensor.js';
import type { Checkpoint, Metadata } from './checkpoint.js';

const LENGTH_BYTES = 8;
const METADATA_KEY = '__metadata__';
/** The reference implementation's limit. */
const MAX_HEADER_BYTES = 100_000_000;

const CODES: Readonly<Record<DType, string>> = {
  bool: 'BOOL',
  uint8: 'U8',
  int8: 'I8',
  uint16: 'U16',
  int16: 'I16',
  uint32: 'U32',
  int32: 'I32',
  uint64: 'U64',
  int64: 'I64',
  float16: 'F16',
  bfloat16: 'BF16',
  float32: 'F32',
  float64: 'F64',
};
const DTYPES = new Map(Object.entries(CODES).map(([dtype, code]) => [code, dtype as DType]));

interface Entry {
  readonly key: string;
  readonly dtype: DType;
  readonly shape: number[];
  readonly start: number;
  readonly end: number;
}

/** The format has no magic number, but it opens with a small length and a brace. */
export function isSafetensors(bytes: Uint8Array): boolean {
  return bytes[LENGTH_BYTES] === '{'.charCodeAt(0) && bytes.subarray(4, 8).every((byte) => !byte);
}

export function decodeSafetensors(bytes: Uint8Array): Checkpoint {
  const reader = new ByteReader(bytes);
  const headerBytes = reader.uint64();
  if (headerBytes > MAX_HEADER_BYTES) {
    throw damaged(`its header declares ${headerBytes} bytes, and the limit is ${MAX_HEADER_BYTES}`);
  }

  const { [METADATA_KEY]: metadata, ...header } = parseHeader(reader.take(headerBytes));
  const entries = Object.entries(header).map(([key, entry]) => parseEntry(key, entry));
  const body = reader.take(measureBody(entries));

  const tensors = new Map<string, StoredTensor>();
  for (const { key, dtype, shape, start, end } of entries) {
    tensors.set(key, { dtype, shape, data: viewAs(dtype, body.subarray(start, end)) });
  }
  return { format: 'safetensors', tensors, metadata: parseMetadata(metadata ?? {}) };
}

/** The file in pieces, of which all but the first are views of the tensors. */
export function safetensorsChunks(
  tensors: ReadonlyMap<string, StoredTensor>,
  metadata: Metadata,
): Uint8Array[] {
  if (tensors.has(METADATA_KEY)) {
    throw new FormatError(`safetensors reserves the name "${METADATA_KEY}". Rename the tensor.`);
  }

  // With the widest elements first, every tensor is aligned, and readers need not copy it.
  const laidOut = [...tensors]
    .map(([key, tensor]) => ({ key, tensor, bytes: bytesOf(tensor, `"${key}"`) }))
    .sort((a, b) => elementBytes(b.tensor.dtype) - elementBytes(a.tensor.dtype));

  const header = new Map<string, unknown>([[METADATA_KEY, metadata], ...tensors]);
  let offset = 0;
  for (const { key, tensor, bytes } of laidOut) {
    const range = [offset, (offset += bytes.length)];
    header.set(key, { dtype: CODES[tensor.dtype], shape: tensor.shape, data_offsets: range });
  }

  const json = Buffer.from(JSON.stringify(Object.fromEntries(header)));
  const head = Buffer.alloc(LENGTH_BYTES + Math.ceil(json.length / 8) * 8, ' ');
  head.writeBigUInt64LE(BigInt(head.length - LENGTH_BYTES));
  head.set(json, LENGTH_BYTES);
  return [head, ...laidOut.map(({ bytes }) => bytes)];
}

export function parseMetadata(metadata: unknown): Metadata {
  const isTable = typeof metadata === 'object' && metadata !== null;
  if (!isTable || !Object.values(metadata).every((value) => typeof value === 'string')) {
    throw damaged('its metadata is not a table of strings');
  }
  return metadata as Metadata;
}

export function parseHeader(json: Buffer): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json.toString()) as object) };
  } catch {
    throw damaged('its header is not JSON');
  }
}

function parseEntry(key: string, entry: unknown): Entry {
  const fields = (entry ?? {}) as Record<string, unknown>;
  if (typeof fields.dtype !== 'string') {
    throw damaged(`"${key}" has no element type`);
  }
  const dtype = DTYPES.get(fields.dtype);
  if (!dtype) {
    throw new FormatError(
      `"${key}" has the unsupported element type ${fields.dtype}. Save it as float32 or float16.`,
    );
  }

  const shape = parseSizes(fields.shape, `the shape of "${key}"`);
  const [start, end] = parseSizes(fields.data_offsets, `the range of "${key}"`);
  if (end - start !== elementCount(shape) * elementBytes(dtype)) {
    throw damaged(`"${key}" is ${dtype} [${shape.join(', ')}] but has ${end - start} bytes`);
  }
  return { key, dtype, shape, start, end };
}

function measureBody(entries: readonly Entry[]): number {
  let length = 0;
  for (const { key, start, end } of entries.toSorted(
    (a, b) => a.start - b.start || a.end - b.end,
  )) {
    if (start !== length) {
      throw damaged(`"${key}" does not start where the tensor before it ends`);
    }
    length = end;
  }
  return length;
}

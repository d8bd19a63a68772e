import { LimpidError } from '../base/index.js';
import { naming } from '../serialization/format-error.js';
import { Op } from '../serialization/pickle/opcodes.js';
import type { StoredTensor } from '../serialization/stored-tensor.js';
import { isZip } from '../serialization/zip.js';
import { type BackendArgs, readBytes, schemeOf, writeBytes } from '../storage/index.js';
import type { Checkpoint, Metadata } from './checkpoint.js';
import { notACheckpoint } from './impostors.js';
import { readLargeFile } from './large-file.js';
import { decodeLegacyPth } from './pth-legacy.js';
import { decodePthZip, pthChunks } from './pth-zip.js';
import { decodeSafetensors, isSafetensors, safetensorsChunks } from './safetensors.js';

type Tensors = ReadonlyMap<string, StoredTensor>;

export interface ReadCheckpointOptions {
  /** What errors call a checkpoint that is given as bytes. */
  name?: string;
  backendArgs?: BackendArgs | null;
}

export interface WriteCheckpointOptions {
  metadata?: Metadata;
  /** A key to put the tensors under, such as the `params` that BasicSR looks for. */
  under?: string;
  backendArgs?: BackendArgs | null;
}

/**
 * Reads safetensors or a PyTorch file of either kind, told apart by content, from a path, a storage
 * URI or bytes. Nothing in the file is executed. The tensors are views of one buffer.
 *
 * @example
 * const { tensors } = await readCheckpoint('RealESRGAN_x4plus.pth');
 * tensors.get('params_ema.conv_first.weight')?.shape; // [64, 3, 3, 3]
 */
export async function readCheckpoint(
  source: string | Uint8Array,
  { name, backendArgs }: ReadCheckpointOptions = {},
): Promise<Checkpoint> {
  if (typeof source !== 'string') {
    return naming(name ?? 'checkpoint', () => decode(source, false));
  }
  const isPlainPath = schemeOf(source) === undefined && !backendArgs;
  const ownCopy = isPlainPath ? await readLargeFile(source) : undefined;
  // A backend may hand out bytes that it keeps, so those are left as they are.
  const bytes = ownCopy ?? (await readBytes(source, backendArgs));
  return naming(name ?? source, () => decode(bytes, bytes === ownCopy));
}

/**
 * Writes tensors to a path or storage URI, in the format of its extension: `.safetensors`, or
 * `.pth`, `.pt`, `.ckpt` or `.bin` for a file that `torch.load(weights_only=True)` reads.
 */
export async function writeCheckpoint(
  uri: string,
  tensors: Tensors,
  { metadata = {}, under, backendArgs }: WriteCheckpointOptions = {},
): Promise<void> {
  if (/\.safetensors$/i.test(uri)) {
    const prefix = under === undefined ? '' : `${under}.`;
    const nested = new Map(Array.from(tensors, ([key, tensor]) => [prefix + key, tensor]));
    await writeSafetensors(uri, nested, metadata, backendArgs);
  } else if (/\.(?:pth|pt|ckpt|bin)$/i.test(uri)) {
    const chunks = naming(uri, () => pthChunks(tensors, metadata, under));
    await writeBytes(uri, chunks, backendArgs);
  } else {
    throw new LimpidError(`${uri}: its extension names no format. Use .safetensors or .pth.`);
  }
}

/** Writes safetensors whatever the name, straight from the tensors' own memory. */
export async function writeSafetensors(
  uri: string,
  tensors: Tensors,
  metadata: Metadata = {},
  backendArgs?: BackendArgs | null,
): Promise<void> {
  const chunks = naming(uri, () => safetensorsChunks(tensors, metadata));
  await writeBytes(uri, chunks, backendArgs);
}

export function encodeSafetensors(tensors: Tensors, metadata: Metadata = {}): Uint8Array {
  return Buffer.concat(naming('safetensors', () => safetensorsChunks(tensors, metadata)));
}

function decode(bytes: Uint8Array, mayOverwrite: boolean): Checkpoint {
  if (isSafetensors(bytes)) {
    return decodeSafetensors(bytes);
  }
  if (isZip(bytes)) {
    return decodePthZip(bytes);
  }
  if (bytes[0] === Op.PROTO) {
    return decodeLegacyPth(bytes, mayOverwrite);
  }
  throw notACheckpoint(bytes);
}

import { Readable, type Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';

import { didYouMean, fileError, LimpidError } from '../base/index.js';
import { type BackendArgs, readBytes, writeBytes } from '../storage/index.js';
import { naming } from './format-error.js';
import { type EncodeOptions, handlerFor } from './handlers.js';

const STREAM = 'the stream';
const DATA = 'the data';

export interface LoadOptions {
  /** `json`, `yaml`, `pickle`, `npy`, `npz` or a registered one. By default, the extension. */
  format?: string;
  backendArgs?: BackendArgs | null;
}

export type DumpOptions = LoadOptions & EncodeOptions;

/**
 * Reads a value from a path, a storage URI or a stream. A pickle is never executed.
 *
 * @example
 * await load('meta_info.pkl');
 * await load('s3://bucket/results.json');
 * await load(process.stdin, { format: 'yaml' });
 */
export async function load(
  source: string | AsyncIterable<Uint8Array | string>,
  { format, backendArgs }: LoadOptions = {},
): Promise<unknown> {
  const isUri = typeof source === 'string';
  const name = isUri ? source : STREAM;
  const handler = handlerFor(format ?? extensionOf(name), name);

  const bytes = isUri ? await readBytes(source, backendArgs) : await readStream(source);
  return naming(name, () => handler.decode(bytes, name));
}

/** Reads a value from text or bytes in memory. */
export function loads(content: string | Uint8Array, { format }: { format: string }): unknown {
  const bytes = typeof content === 'string' ? Buffer.from(content) : content;
  return naming(DATA, () => handlerFor(format, DATA).decode(bytes, DATA));
}

/** Writes a value to a path or storage URI, whole or not at all, or to a stream, which stays open. */
export async function dump(
  value: unknown,
  target: string | Writable,
  { format, backendArgs, ...options }: DumpOptions = {},
): Promise<void> {
  const isUri = typeof target === 'string';
  const name = isUri ? target : STREAM;
  const content = encode(value, format ?? extensionOf(name), options, name);
  await (isUri ? writeBytes(target, content, backendArgs) : writeStream(target, content));
}

/** A value as text, or for a binary format as bytes. */
export function dumps(
  value: unknown,
  { format, ...options }: EncodeOptions & { format: string },
): string | Uint8Array {
  return encode(value, format, options, DATA);
}

function encode(
  value: unknown,
  format: string | undefined,
  options: EncodeOptions,
  name: string,
): string | Uint8Array {
  const handler = handlerFor(format, name);
  const known = handler.options ?? [];
  const stray = Object.keys(options).find(
    (key) => !known.includes(key) && options[key] !== undefined,
  );
  if (stray !== undefined) {
    throw new LimpidError(
      `${name}: ${format} has no option "${stray}".${didYouMean(stray, known)}`,
    );
  }
  return naming(name, () => handler.encode(value, options));
}

function extensionOf(uri: string): string | undefined {
  const path = /^https?:/i.test(uri) ? uri.replace(/[?#].*/s, '') : uri;
  return /\.([^./\\]+)$/.exec(path)?.[1];
}

async function readStream(stream: AsyncIterable<Uint8Array | string>): Promise<Buffer> {
  try {
    return await buffer(Readable.from(stream));
  } catch (cause) {
    throw fileError('read', STREAM, cause);
  }
}

function writeStream(stream: Writable, content: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    const fail = (cause: unknown): void => reject(fileError('write', STREAM, cause));
    // The event follows the callback, and would end the process if nothing listened for it.
    stream.once('error', fail);
    stream.write(content, (error) => {
      if (error) {
        fail(error);
      } else {
        stream.off('error', fail);
        resolve();
      }
    });
  });
}

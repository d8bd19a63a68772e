import { decodeText, didYouMean, LimpidError } from '../base/index.js';
import { formatJson, parseJson } from './json.js';
import { decodeNpy, decodeNpz, npyChunks, npzChunks } from './npy.js';
import { decodePickle } from './pickle/decode.js';
import { encodePickle } from './pickle/encode.js';
import { formatYaml, parseYaml } from './yaml.js';

/** How to write a value. Each format takes only its own options. */
export interface EncodeOptions {
  /** JSON and YAML: spaces a level. */
  indent?: number;
  /** Pickle: 2, the default, to 5. */
  protocol?: number;
  /** npz: deflates the arrays, as `numpy.savez_compressed` does. */
  compress?: boolean;
  [option: string]: unknown;
}

/** Reads and writes one format. */
export interface Handler {
  /** The options that `encode` takes. Any other is reported as a mistake. */
  readonly options?: readonly string[];
  /** `name` is the file's, for errors. */
  decode(bytes: Uint8Array, name: string): unknown;
  encode(value: unknown, options: EncodeOptions): string | Uint8Array;
}

const json: Handler = {
  options: ['indent'],
  decode: (bytes, name) => parseJson(decodeText(bytes, name), name),
  encode: (value, { indent }) => formatJson(value, indent),
};

const yaml: Handler = {
  options: ['indent'],
  decode: (bytes, name) => parseYaml(decodeText(bytes, name), name),
  encode: (value, { indent }) => formatYaml(value, indent),
};

const pickle: Handler = {
  options: ['protocol'],
  decode: (bytes) => decodePickle(bytes),
  encode: (value, { protocol }) => encodePickle(value, protocol),
};

const npy: Handler = {
  decode: (bytes) => decodeNpy(bytes),
  encode: (value) => Buffer.concat(npyChunks(value)),
};

const npz: Handler = {
  options: ['compress'],
  decode: decodeNpz,
  encode: (value, { compress }) => Buffer.concat(npzChunks(value, compress)),
};

const handlers = new Map(Object.entries({ json, yaml, yml: yaml, pickle, pkl: pickle, npy, npz }));

/**
 * Makes `load` and `dump` use `handler` for these formats, which are also the files' extensions.
 * It replaces any handler that they had.
 *
 * @example
 * registerHandler(['txt', 'log'], {
 *   decode: (bytes) => new TextDecoder().decode(bytes),
 *   encode: (value) => String(value),
 * });
 */
export function registerHandler(formats: string | readonly string[], handler: Handler): void {
  for (const format of [formats].flat()) {
    handlers.set(canonical(format), handler);
  }
}

export function handlerFor(format: string | undefined, name: string): Handler {
  const handler = handlers.get(canonical(format ?? ''));
  if (handler) {
    return handler;
  }
  const cause = format
    ? `"${format}" is not a known format.${didYouMean(format, handlers.keys())}`
    : 'its format cannot be told from its name.';
  throw new LimpidError(
    `${name}: ${cause} Set format to one of ${[...handlers.keys()].join(', ')}.`,
  );
}

function canonical(format: string): string {
  return format.replace(/^\./, '').toLowerCase();
}

import { extname } from 'node:path';

import { fileError, LimpidError } from '../base/index.js';
import { formatOfContent, headOf } from '../image/formats.js';
import type { BackendArgs } from '../storage/backend.js';
import { readBytes, writeBytes } from '../storage/operations.js';
import { checkFlowField, type FlowField } from './field.js';
import { decodeFlo, encodeFlo, FLO_SIGNATURE } from './flo.js';
import { decodeKitti, encodeKitti } from './kitti.js';
import { decodePfm, encodePfm } from './pfm.js';

export type FlowFormat = 'flo' | 'pfm' | 'kitti';

export interface ReadFlowOptions {
  readonly backendArgs?: BackendArgs | undefined;
}

export interface WriteFlowOptions extends ReadFlowOptions {
  /** By default, the one that the extension names: `.flo`, `.pfm` or, for `kitti`, `.png`. */
  readonly format?: FlowFormat | undefined;
}

interface Codec {
  readonly extension: string;
  recognises(bytes: Uint8Array): boolean;
  decode(bytes: Uint8Array): FlowField | Promise<FlowField>;
  encode(field: FlowField): Uint8Array | Promise<Uint8Array>;
}

const CODECS: Readonly<Record<FlowFormat, Codec>> = {
  flo: {
    extension: '.flo',
    recognises: (bytes) => headOf(bytes).startsWith(FLO_SIGNATURE),
    decode: decodeFlo,
    encode: encodeFlo,
  },
  pfm: {
    extension: '.pfm',
    recognises: (bytes) => /^P[Ff]\s/.test(headOf(bytes)),
    decode: decodePfm,
    encode: encodePfm,
  },
  kitti: {
    extension: '.png',
    recognises: (bytes) => formatOfContent(bytes) === 'png',
    decode: decodeKitti,
    encode: encodeKitti,
  },
};

const FORMATS = Object.keys(CODECS) as FlowFormat[];

/**
 * Reads a `.flo`, a `.pfm` or a KITTI PNG by its content, from a path, a URI or a file's bytes.
 * Vectors that the file marks as unknown come back as zero, with `valid` 0.
 *
 * @example const { width, height, data, valid } = await readFlow('flow10.flo');
 */
export async function readFlow(
  source: string | Uint8Array,
  { backendArgs }: ReadFlowOptions = {},
): Promise<FlowField> {
  const bytes = typeof source === 'string' ? await readBytes(source, backendArgs) : source;
  try {
    return await codecOfContent(bytes).decode(bytes);
  } catch (cause) {
    throw fileError('read', typeof source === 'string' ? source : 'the flow', cause);
  }
}

/**
 * Writes or replaces a file, whole or not at all. KITTI's format rounds to 1/64 of a pixel, and
 * refuses flow beyond ±512.
 */
export async function writeFlow(
  path: string,
  field: FlowField,
  { format = flowFormatOfName(path), backendArgs }: WriteFlowOptions = {},
): Promise<void> {
  const bytes = await encode(field, format).catch((cause: unknown) => {
    throw fileError('write', path, cause);
  });
  await writeBytes(path, bytes, backendArgs);
}

/** The format that a file name's extension promises, in either case. */
export function flowFormatOfName(name: string): FlowFormat | undefined {
  return FORMATS.find((format) => CODECS[format].extension === extname(name).toLowerCase());
}

function codecOfContent(bytes: Uint8Array): Codec {
  const codec = Object.values(CODECS).find((each) => each.recognises(bytes));
  if (!codec) {
    throw new LimpidError(
      bytes.length === 0 ? 'it is empty' : "it is not flow as .flo, .pfm or KITTI's 16-bit png",
    );
  }
  return codec;
}

async function encode(field: FlowField, format: FlowFormat | undefined): Promise<Uint8Array> {
  if (format === undefined) {
    throw new LimpidError('its extension names no flow format. Use .flo, .pfm or .png.');
  }
  if (!FORMATS.includes(format)) {
    throw new LimpidError(`"${format}" is not a flow format. Use ${FORMATS.join(', ')}.`);
  }
  checkFlowField(field);
  return CODECS[format].encode(field);
}

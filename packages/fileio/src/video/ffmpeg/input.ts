/** Opens a file, and the decoders of its streams. */
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';

import { AVERROR_EINVAL, AVERROR_EOF, AVERROR_INVALIDDATA } from 'node-av/constants';
import { avGetCodecName, Codec, CodecContext, FormatContext, type Stream } from 'node-av/lib';

import { fileError, LimpidError } from '../../base/index.js';
import { check, reasonOfCode, withOptions } from './calls.js';

/** As for images: 16384 × 16384. */
const MOST_PIXELS = 2 ** 28;
const DECODER_THREADS = 2;
const HEAD_BYTES = 64;
const NOT_A_VIDEO = 'it is not a video in a format that FFmpeg knows';
const UNRECOGNISED: readonly number[] = [AVERROR_INVALIDDATA, AVERROR_EOF, AVERROR_EINVAL];

const LOOKALIKES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'it is empty'],
  [
    /^.{4}(ftyp|mdat|wide)/s,
    'its index (the moov box) is missing or broken, as when a recording or a download is cut ' +
      'short. No frame can be found without it, so get the whole file.',
  ],
  [/^\s*<(!doctype html|html)/i, 'it is a web page, not a video. Download the video itself.'],
  [/^version https:\/\/git-lfs/, 'it is a Git LFS pointer. Run "git lfs pull".'],
];

/** Without the protocol, a name such as `concat:a` or `12:30.mp4` would be taken for an address. */
export function urlOf(path: string): string {
  return `file:${resolve(path)}`;
}

/** The caller closes it with `closeInput`. A playlist in it cannot reach the network. */
export async function openInput(path: string): Promise<FormatContext> {
  const input = new FormatContext();
  const opened = await withOptions({ protocol_whitelist: 'file' }, (options) =>
    input.openInput(urlOf(path), null, options),
  );
  if (opened < 0) {
    throw await explain(path, opened);
  }

  const found = await input.findStreamInfo();
  // FFmpeg would draw a text file as a terminal shows it.
  if (found < 0 || input.iformat?.name === 'tty') {
    await input.closeInput();
    throw await explain(path, found < 0 ? found : AVERROR_INVALIDDATA);
  }
  return input;
}

export function codecNameOf({ codecpar }: Stream): string {
  return avGetCodecName(codecpar.codecId) ?? 'unknown';
}

/** The caller frees it with `freeContext`. */
export async function openDecoder(stream: Stream): Promise<CodecContext> {
  const codec = Codec.findDecoder(stream.codecpar.codecId);
  if (codec === null) {
    throw new LimpidError(`FFmpeg has no decoder for its codec, ${codecNameOf(stream)}`);
  }

  const decoder = new CodecContext();
  decoder.allocContext3(codec);
  try {
    check(decoder.parametersToContext(stream.codecpar));
    decoder.pktTimebase = stream.timeBase;
    decoder.threadCount = DECODER_THREADS;
    const opened = await withOptions({ max_pixels: MOST_PIXELS }, (options) =>
      decoder.open2(codec, options),
    );
    check(opened, `starting the ${codecNameOf(stream)} decoder`);
    return decoder;
  } catch (error) {
    decoder.freeContext();
    throw error;
  }
}

async function explain(path: string, code: number): Promise<LimpidError> {
  try {
    const head = await readHead(path);
    const isUnknown = UNRECOGNISED.includes(code);
    const reason =
      LOOKALIKES.find(([pattern]) => pattern.test(head))?.[1] ??
      (isUnknown ? NOT_A_VIDEO : reasonOfCode(code));
    return new LimpidError(`cannot read ${path}: ${reason}`);
  } catch (cause) {
    return fileError('read', path, cause);
  }
}

async function readHead(path: string): Promise<string> {
  const file = await open(path);
  try {
    const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES));
    return buffer.toString('latin1', 0, bytesRead);
  } finally {
    await file.close();
  }
}

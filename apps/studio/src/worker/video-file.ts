import { open } from 'node:fs/promises';

import { LimpidError } from '@limpid/fileio/base';
import type { VideoInfo } from '@limpid/fileio/video';

import type { NewFile } from './messages.js';

const HEAD_BYTES = 256;

/** How each container begins, in hex. A transport stream has a mark on every packet. */
const SIGNATURES: Readonly<Record<string, RegExp>> = {
  // ftyp, moov, mdat, wide or free.
  mp4: /^.{8}(66747970|6d6f6f76|6d646174|77696465|66726565)/,
  webm: /^1a45dfa3/,
  avi: /^52494646.{8}41564920/,
  ogv: /^4f676753/,
  flv: /^464c5601/,
  wmv: /^3026b275/,
  mxf: /^060e2b34/,
  mpeg: /^000001b[a3]/,
  gif: /^47494638/,
  y4m: /^595556344d504547/,
  ts: /^(47.{374}47|.{8}47.{382}47)/,
};

/** FFmpeg also opens playlists, which name other files. Only a file that stands alone may pass. */
export async function containerOf(path: string): Promise<string> {
  const file = await open(path);
  const { buffer, bytesRead } = await file
    .read(Buffer.alloc(HEAD_BYTES))
    .finally(() => file.close());

  const head = buffer.toString('hex', 0, bytesRead);
  const found = Object.keys(SIGNATURES).find((name) => SIGNATURES[name].test(head));
  if (found === undefined) {
    const names = ['mov', 'mkv', ...Object.keys(SIGNATURES)].sort().join(', ');
    throw new LimpidError(
      `cannot read ${path}: it is not a video in a supported format (${names})`,
    );
  }
  return found;
}

export function videoFile(path: string, extension: string, info: VideoInfo): NewFile {
  const { width, height, frameCount: frames } = info;
  const frameRate = info.frameRate.num / info.frameRate.den;
  return { path, extension, traits: { kind: 'video', width, height, frames, frameRate } };
}

/** The files that name a dataset's clips: BasicSR's and MMagic's text, and EDVR's pickled keys. */
import { posix } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';
import { load } from '@limpid/fileio/serialization';
import { type BackendArgs, readText } from '@limpid/fileio/storage';

import { splitFramePath } from './clip-listing.js';

export interface NamedClip {
  /** The number of frames that the list states. */
  length?: number;
  /** Where the list names frames, those of this clip. */
  frames?: string[];
}

/** Such as ` (720,1280,3)`, which an LMDB's list follows with a compression level. */
const SHAPE = /\s\(\s*\d+\s*,\s*\d+\s*(,\s*\d*\s*)?\)(\s+\d+)?$/;
const COUNTED = /^(.*\S)\s+(\d+)$/;

/** `pickled` says what a pickle's keys name: REDS's name frames, and Vimeo-90K's name clips. */
export async function readClipList(
  file: string,
  pickled: 'frames' | 'clips',
  backendArgs?: BackendArgs,
): Promise<Map<string, NamedClip>> {
  const clips = /\.(pkl|pickle)$/i.test(file)
    ? fromKeys(await readKeys(file), pickled)
    : parseClipList(await readText(file, backendArgs));
  if (clips.size === 0) {
    throw new LimpidError(`${file} names no clips`);
  }
  return clips;
}

/** Reads lines such as `000`, `000 100 (720,1280,3)`, `00001\0001 7` or `000/00000012.png`. */
export function parseClipList(text: string): Map<string, NamedClip> {
  const clips = new Map<string, NamedClip>();

  for (const line of text.split('\n')) {
    const entry = line.trim().replace(SHAPE, '').trim();
    const [, written = entry, length] = COUNTED.exec(entry) ?? [];
    const path = posix.normalize(written.replaceAll('\\', '/')).replace(/^\/|\/$/g, '');

    if (isImageName(path)) {
      addFrame(clips, path);
    } else if (entry !== '') {
      clips.set(path, length ? { length: Number(length) } : {});
    }
  }
  return clips;
}

async function readKeys(file: string): Promise<string[]> {
  const value: unknown = await load(file, { format: 'pickle' });
  const keys = value instanceof Object && 'keys' in value && !isList(value) ? value.keys : value;
  if (!isList(keys) || [...keys].some((key) => typeof key !== 'string')) {
    throw new LimpidError(`${file}: expected a list of keys, or a dict with one under "keys"`);
  }
  return [...keys] as string[];
}

function isList(value: unknown): value is Iterable<unknown> {
  return Array.isArray(value) || value instanceof Set;
}

function fromKeys(keys: readonly string[], named: 'frames' | 'clips'): Map<string, NamedClip> {
  const clips = new Map<string, NamedClip>();
  for (const key of keys) {
    if (named === 'frames') {
      addFrame(clips, key);
    } else {
      clips.set(key.replaceAll('_', '/'), {});
    }
  }
  return clips;
}

function addFrame(clips: Map<string, NamedClip>, path: string): void {
  const { clip, frame } = splitFramePath(path);
  const frames = clips.get(clip)?.frames ?? [];
  frames.push(frame);
  clips.set(clip, { frames });
}

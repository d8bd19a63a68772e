/** Finds clips by listing their files, so that no length, numbering or extension is assumed. */
import { posix } from 'node:path';

import { compareNatural, LimpidError } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';
import { type BackendArgs, exists, joinUri, listImages } from '@limpid/fileio/storage';

export interface ListedFrame {
  /** Without its extension. */
  readonly name: string;
  readonly uri: string;
}

export interface ListedClip {
  /** Its folder within the root. It is empty where the root holds the frames itself. */
  readonly name: string;
  /** In natural order. */
  readonly frames: readonly ListedFrame[];
}

export interface ClipListingOptions {
  /** Looks only for these clips, which is quicker. Those that are not there are left out. */
  readonly names?: readonly string[] | undefined;
  readonly backendArgs?: BackendArgs | undefined;
}

const FOLDERS_AT_ONCE = 32;

/** The clips under a folder, at any depth, or in an LMDB of either layout. */
export async function listClips(
  root: string,
  { names, backendArgs }: ClipListingOptions = {},
): Promise<ListedClip[]> {
  const isDatabase = await exists(joinUri(root, 'data.mdb'), backendArgs);
  const files =
    names && !isDatabase
      ? await filesOfFolders(root, names, backendArgs)
      : await listImages(root, { recursive: true, backendArgs });

  const clips = new Map<string, ListedFrame[]>();
  for (const file of files) {
    const { clip, frame } = splitFramePath(file);
    const frames = clips.get(clip) ?? [];
    frames.push({ name: frame, uri: joinUri(root, file) });
    clips.set(clip, frames);
  }

  const wanted = names && new Set(names.map(clipKey));
  return [...clips]
    .filter(([name]) => wanted?.has(clipKey(name)) ?? true)
    .map(([name, frames]) => ({ name, frames: inOrder(frames) }));
}

/** EDVR's databases join folders with `_`, so names are compared in that spelling. */
export function clipKey(name: string): string {
  return name.normalize().replaceAll('/', '_');
}

/** Splits `000/0012.png`, `000/0012` or EDVR's `000_0012`. */
export function splitFramePath(path: string): { clip: string; frame: string } {
  const hasExtension = isImageName(path);
  const stem = hasExtension ? path.slice(0, -posix.extname(path).length) : path;
  const cut = stem.lastIndexOf(hasExtension || stem.includes('/') ? '/' : '_');
  return { clip: stem.slice(0, Math.max(cut, 0)), frame: stem.slice(cut + 1) };
}

async function filesOfFolders(
  root: string,
  names: readonly string[],
  backendArgs: BackendArgs | undefined,
): Promise<string[]> {
  const filesOf = async (name: string): Promise<string[]> => {
    const folder = joinUri(root, name);
    const files = (await exists(folder, backendArgs))
      ? await listImages(folder, { backendArgs })
      : [];
    return files.map((file) => posix.join(name, file));
  };

  const lists: string[][] = [];
  for (let start = 0; start < names.length; start += FOLDERS_AT_ONCE) {
    lists.push(...(await Promise.all(names.slice(start, start + FOLDERS_AT_ONCE).map(filesOf))));
  }
  return lists.flat();
}

function inOrder(frames: ListedFrame[]): ListedFrame[] {
  frames.sort((a, b) => compareNatural(a.name, b.name));
  const twin = frames.findIndex(({ name }, index) => index > 0 && name === frames[index - 1].name);
  if (twin > 0) {
    throw new LimpidError(
      `${frames[twin - 1].uri} and ${frames[twin].uri} are the same frame. Remove one.`,
    );
  }
  return frames;
}

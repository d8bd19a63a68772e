import { compareNatural, decodeText, type FileContent, LimpidError } from '../base/index.js';
import type { BackendArgs } from './backend.js';
import { backendFor } from './selection.js';

export interface ListOptions {
  /** Whether to look in subfolders. */
  recursive?: boolean;
  backendArgs?: BackendArgs | null;
}

/**
 * Reads a whole file from a path or a URI.
 *
 * @example await readBytes('s3://bucket/weights.pth')
 */
export async function readBytes(uri: string, args?: BackendArgs | null): Promise<Uint8Array> {
  const backend = await backendFor(uri, args);
  return backend.read(uri);
}

/** Reads a text file in UTF-8 or UTF-16. Line ends become `\n`. */
export async function readText(uri: string, args?: BackendArgs | null): Promise<string> {
  return decodeText(await readBytes(uri, args), uri);
}

/** Writes a whole file, text as UTF-8. A reader meets the old file or the new one, never a part. */
export async function writeBytes(
  uri: string,
  content: FileContent,
  args?: BackendArgs | null,
): Promise<void> {
  const backend = await backendFor(uri, args);
  if (backend.write === undefined) {
    throw new LimpidError(`cannot write ${uri}: its storage backend is read-only.`);
  }
  await backend.write(uri, await piecesOf(content));
}

/** Whether there is a file or a folder at `uri`. */
export async function exists(uri: string, args?: BackendArgs | null): Promise<boolean> {
  const backend = await backendFor(uri, args);
  return backend.exists(uri);
}

/** The files in a folder, in natural order, as relative paths with forward slashes. */
export async function listFiles(uri: string, options: ListOptions = {}): Promise<string[]> {
  const backend = await backendFor(uri, options.backendArgs);
  if (backend.list === undefined) {
    throw new LimpidError(
      `cannot list ${uri}: its storage backend has no listings. Name the files in a list file.`,
    );
  }
  const names = await backend.list(uri, options.recursive ?? false);
  return names.sort(compareNatural);
}

/** Removes a file. It is no error if there is none. */
export async function remove(uri: string, args?: BackendArgs | null): Promise<void> {
  const backend = await backendFor(uri, args);
  if (backend.remove === undefined) {
    throw new LimpidError(`cannot remove ${uri}: its storage backend is read-only.`);
  }
  await backend.remove(uri);
}

async function piecesOf(content: FileContent): Promise<Uint8Array[]> {
  if (typeof content === 'string') {
    return [Buffer.from(content)];
  }
  if (content instanceof Uint8Array) {
    return [content];
  }

  const pieces: Uint8Array[] = [];
  for await (const piece of content) {
    pieces.push(piece);
  }
  return pieces;
}

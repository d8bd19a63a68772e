import { LimpidError, listSome } from '../base/index.js';
import type { BackendArgs } from './backend.js';
import { parseImageList, splitName } from './image-names.js';
import { readText } from './operations.js';
import { backendFor } from './selection.js';
import { listImages } from './stored-images.js';
import { joinUri } from './uri.js';

/** A folder of images, or an LMDB, whose files are named after a common key. */
export interface ImageFolder {
  readonly root: string;
  /** Such as `{}x4`, where the braces stand for the key's last part. */
  readonly template?: string | undefined;
}

export interface ImageListOptions {
  /** A text file that names the images of the first folder. Without it, the folder is searched. */
  readonly listFile?: string | undefined;
  readonly recursive?: boolean;
  /** Searches only for names with these endings. */
  readonly suffixes?: readonly string[] | undefined;
  readonly backendArgs?: BackendArgs | undefined;
}

/** The files of one sample. */
export interface ImageGroup {
  /** Their common path within the folders, with no extension and no template. */
  readonly key: string;
  /** One for each folder. */
  readonly paths: readonly string[];
}

/** Finds the images of the first folder, and the partner of each in every other folder. */
export async function listImageGroups(
  folders: readonly ImageFolder[],
  options: ImageListOptions = {},
): Promise<ImageGroup[]> {
  const { listFile, backendArgs, suffixes } = options;
  const listed = listFile ? parseImageList(await readText(listFile, backendArgs)) : undefined;
  const recursive = listed?.some((name) => name.includes('/')) ?? options.recursive ?? false;
  const contents = await Promise.all(
    folders.map(async ({ root, template }) => {
      // A web server lists nothing, so its files are taken on trust until they are read.
      const isTrusted = listed && (await backendFor(root, backendArgs)).list === undefined;
      return isTrusted
        ? listed
            .map(splitName)
            .map(({ key, extension }) => applyTemplate(key, template) + extension)
        : listImages(root, { recursive, backendArgs });
    }),
  );

  const found = contents[0].filter((name) => suffixes?.some((end) => name.endsWith(end)) ?? true);
  const names = listed ?? found.map((name) => withoutTemplate(name, folders[0].template));
  if (names.length === 0) {
    throw new LimpidError(
      listFile ? `${listFile} lists no images` : `${folders[0].root} has no images`,
    );
  }

  const columns = folders.map((folder, index) => {
    const files = findEach(names, folder, contents[index]);
    const missing = names.filter((_, row) => files[row] === undefined);
    if (missing.length > 0) {
      throw unpaired(missing, listFile || folders[0].root, folder);
    }
    return files as string[];
  });

  if (!listed) {
    refuseLeftovers(folders, contents, columns, suffixes);
  }
  return names.map((name, row) => ({
    key: splitName(name).key,
    paths: folders.map(({ root }, index) => joinUri(root, columns[index][row])),
  }));
}

/** A partner has the same extension if there is a choice, but a PNG may be paired with a JPEG. */
function findEach(
  names: readonly string[],
  { root, template }: ImageFolder,
  files: readonly string[],
): (string | undefined)[] {
  // macOS and Windows spell an accent with different code points.
  const byKey = new Map<string, string[]>();
  for (const file of files) {
    const key = splitName(file).key.normalize();
    byKey.set(key, [...(byKey.get(key) ?? []), file]);
  }

  return names.map((name) => {
    const { key, extension } = splitName(name);
    const candidates = byKey.get(applyTemplate(key, template).normalize()) ?? [];
    const exact = candidates.find((file) => splitName(file).extension === extension);

    if (exact === undefined && candidates.length > 1) {
      throw new LimpidError(
        `${name} could be ${candidates.join(' or ')} in ${root}. Remove all but one.`,
      );
    }
    return exact ?? candidates.at(0);
  });
}

function refuseLeftovers(
  folders: readonly ImageFolder[],
  contents: readonly (readonly string[])[],
  columns: readonly (readonly string[])[],
  suffixes: readonly string[] | undefined,
): void {
  for (let index = 1; index < folders.length; index++) {
    const used = new Set(columns[index]);
    const leftovers = contents[index].filter(
      (name) => !used.has(name) && (suffixes?.some((end) => name.endsWith(end)) ?? true),
    );
    if (leftovers.length > 0) {
      throw unpaired(leftovers, folders[index].root, { root: folders[0].root });
    }
  }
}

function unpaired(names: readonly string[], from: string, { root, template }: ImageFolder): Error {
  const subject =
    names.length === 1 ? `1 image in ${from} has` : `${names.length} images in ${from} have`;
  const naming = template && template !== '{}' ? ` named like "${template}"` : '';
  return new LimpidError(`${subject} no partner${naming} in ${root}: ${listSome(names)}`);
}

function applyTemplate(key: string, template = '{}'): string {
  const start = key.lastIndexOf('/') + 1;
  return key.slice(0, start) + template.split('{}').join(key.slice(start));
}

function withoutTemplate(name: string, template = '{}'): string {
  const { key, extension } = splitName(name);
  const [before, after] = template.split('{}');
  const start = key.lastIndexOf('/') + 1;

  const fits = key.startsWith(before, start) && key.endsWith(after);
  const stem = key.slice(start + before.length, key.length - after.length);
  return fits ? key.slice(0, start) + stem + extension : name;
}

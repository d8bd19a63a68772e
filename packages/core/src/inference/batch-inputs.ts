import { readdir, realpath, stat } from 'node:fs/promises';
import { basename, join, relative, resolve, sep } from 'node:path';

import { compareNatural, fileError, LimpidError } from '@limpid/fileio/base';
import { glob, isDynamicPattern } from 'tinyglobby';

/** What one argument stands for. */
export interface InputGroup {
  readonly kind: 'file' | 'folder' | 'pattern';
  /** The folder that the names start from. */
  readonly root: string;
  readonly names: string[];
  /** Folders inside it that could not be listed. */
  readonly errors: { readonly input: string; readonly error: string }[];
}

/** Lists the files that a path or a glob stands for, apart from those in the folder `excluded`. */
export async function expandInput(argument: string, excluded?: string): Promise<InputGroup> {
  // A file's name can look like a pattern, as `scan[1].png` does, so the disk is asked first.
  const found = await stat(argument).catch((cause: unknown) => {
    if (!isDynamicPattern(toPattern(argument))) {
      throw fileError('read', argument, cause);
    }
  });

  if (found && !found.isDirectory()) {
    return { kind: 'file', root: join(argument, '..'), names: [basename(argument)], errors: [] };
  }
  const group = found ? await walk(argument) : await match(argument);
  const isKept = (name: string): boolean =>
    excluded === undefined ||
    !isInside(excluded, group.root) ||
    !isInside(join(group.root, name), excluded);
  return { ...group, names: group.names.filter(isKept).sort(compareNatural) };
}

function isInside(path: string, folder: string): boolean {
  return resolve(path).startsWith(join(resolve(folder), sep)) && relative(folder, path) !== '';
}

function toPattern(argument: string): string {
  return argument.replaceAll(sep, '/');
}

async function match(argument: string): Promise<InputGroup> {
  const parts = toPattern(argument).split('/');
  const fixedParts = parts.findIndex((part) => /[*?[{]|[!@+]\(/.test(part));
  const root = fixedParts > 0 ? `${parts.slice(0, fixedParts).join('/')}/` : '.';
  const pattern = parts.slice(Math.max(0, fixedParts)).join('/');

  const names = await glob(pattern, { cwd: root, expandDirectories: false });
  if (names.length === 0) {
    throw new LimpidError(`no file matches ${argument}`);
  }
  return { kind: 'pattern', root, names, errors: [] };
}

/** A glob would pass over a folder that it cannot read, or a broken link, without a word. */
async function walk(root: string): Promise<InputGroup> {
  const group: InputGroup = { kind: 'folder', root, names: [], errors: [] };

  const visit = async (folder: string, ancestors: readonly string[]): Promise<void> => {
    const path = join(root, folder);
    try {
      const real = await realpath(path);
      const entries = ancestors.includes(real) ? [] : await readdir(path);

      // Hidden files, such as the `._photo.jpg` that macOS leaves, are not the user's pictures.
      for (const entry of entries.filter((name) => !name.startsWith('.'))) {
        const found = await stat(join(path, entry)).catch(() => undefined);
        if (found?.isDirectory()) {
          await visit(join(folder, entry), [...ancestors, real]);
        } else if (found === undefined || found.isFile()) {
          group.names.push(join(folder, entry));
        }
      }
    } catch (cause) {
      group.errors.push({ input: path, error: fileError('list', path, cause).message });
    }
  };

  await visit('', []);
  return group;
}

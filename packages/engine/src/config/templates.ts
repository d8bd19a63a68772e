/** MMEngine's `{{ ... }}` templates, which work in every format. */
import { basename, dirname, extname, resolve } from 'node:path';

import { isRecord } from '@limpid/core/registry';
import { didYouMean, LimpidError } from '@limpid/fileio/base';

import { type Config, mapLeaves } from './config-tree.js';
import type { WorkBudget } from './work-budget.js';

const FILE_TEMPLATE = /\{\{ *(fileDirname|fileBasename|fileBasenameNoExtension|fileExtname) *\}\}/g;
const VARIABLE_TEMPLATE = /\{\{['"]? *\$(\w+) *:([^\n{}'"]*)['"]?\}\}/g;
const BASE_TEMPLATE = /(['"]?)\{\{ *_base_\.([\w.]+) *\}\}\1/g;

/** What stands for `{{_base_.a.b}}` until the bases are loaded. It is a string in every format. */
const PLACEHOLDER = /<_base_\.([\w.]+)>/;

/** Fills in the file's own name and environment variables, before the text is parsed. */
export function expandTemplates(text: string, path: string): string {
  const parts: Record<string, string> = {
    // Backslashes would be read as escapes.
    fileDirname: dirname(resolve(path)).replaceAll('\\', '/'),
    fileBasename: basename(path),
    fileBasenameNoExtension: basename(path, extname(path)),
    fileExtname: extname(path),
  };

  return text
    .replace(FILE_TEMPLATE, (_, name: string) => parts[name])
    .replace(BASE_TEMPLATE, '"<_base_.$2>"')
    .replace(VARIABLE_TEMPLATE, (_, name: string, fallback: string) => {
      const value = Object.hasOwn(process.env, name) ? process.env[name] : fallback.trim();
      if (!value && !fallback.trim()) {
        throw new LimpidError(`${path} needs the environment variable ${name}, which is not set.`);
      }
      return value ?? '';
    });
}

/** Fills in each `{{_base_.a.b}}` with a copy of the inherited value. */
export function fillBaseTemplates(
  own: Config,
  inherited: Config,
  path: string,
  budget: WorkBudget,
): Config {
  const fill = (leaf: unknown): unknown => {
    const match = typeof leaf === 'string' ? PLACEHOLDER.exec(leaf) : null;
    if (!match) {
      return leaf;
    }
    const problem = `${path}: {{_base_.${match[1]}}}`;
    if (match[0] !== leaf) {
      throw new LimpidError(`${problem} must be a whole value, not part of a string.`);
    }

    let value: unknown = inherited;
    for (const key of match[1].split('.')) {
      const parent = isRecord(value) ? value : {};
      if (!Object.hasOwn(parent, key)) {
        throw new LimpidError(
          `${problem}: the bases have no "${key}" there.${didYouMean(key, Object.keys(parent))}`,
        );
      }
      value = parent[key];
    }
    return mapLeaves(value, (same) => same, budget);
  };
  return mapLeaves(own, fill, budget) as Config;
}

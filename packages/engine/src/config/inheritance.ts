import { realpath } from 'node:fs/promises';
import { dirname, isAbsolute, join } from 'node:path';

import { fileError, LimpidError, listSome } from '@limpid/fileio/base';

import { readConfigFile } from './config-file.js';
import { type Config, toPlainConfig } from './config-tree.js';
import { mergeConfigs } from './merge.js';
import { fillBaseTemplates } from './templates.js';
import { LimitError, WorkBudget } from './work-budget.js';

/** Opening a file counts as this many steps, which allows about a thousand files. */
const STEPS_PER_FILE = 2000;

/** Changes a file's own keys before they merge, while it is known which file they came from. */
type Amend = (own: Config, path: string) => Config;

interface Link {
  readonly path: string;
  readonly realPath: string;
}

/** Reads a config and lays it over the files that its `_base_` names. */
export async function readWithBases(
  path: string,
  amend: Amend = (own) => own,
): Promise<{ config: Config; variables: string[] }> {
  const budget = new WorkBudget();
  const referenced = new Set<string>();

  const read = async (file: string, children: readonly Link[]): Promise<Config> => {
    budget.spend(STEPS_PER_FILE);
    const chain = [...children, await linkTo(file, children)];
    const parsed = await readConfigFile(file, budget);

    const bases: [string, Config][] = [];
    for (const base of basePaths(parsed.bases, file)) {
      bases.push([base, await read(base, chain)]);
    }

    const { own, inherited, variables } = parsed.evaluate(joinBases(bases, file));
    variables.forEach((name) => referenced.add(name));
    const filled = fillBaseTemplates(own, inherited, file, budget);
    return mergeConfigs(inherited, amend(filled, file), { source: file });
  };

  try {
    const config = toPlainConfig(await read(path, []), budget);
    return { config, variables: Object.keys(config).filter((key) => referenced.has(key)) };
  } catch (cause) {
    throw cause instanceof LimitError
      ? new LimpidError(`${path}: ${cause.message}.`, { cause })
      : cause;
  }
}

async function linkTo(path: string, children: readonly Link[]): Promise<Link> {
  const child = children.at(-1);
  const realPath = await realpath(path).catch((cause: unknown) => {
    throw fileError('read', child ? `${path}, a base of ${child.path}` : path, cause);
  });

  const start = children.findIndex((link) => link.realPath === realPath);
  if (start >= 0) {
    const cycle = [...children.slice(start).map((link) => link.path), path];
    throw new LimpidError(`_base_ goes round in a circle: ${cycle.join(' → ')}`);
  }
  return { path, realPath };
}

function basePaths(bases: unknown, path: string): string[] {
  return [bases ?? []].flat().map((base: unknown) => {
    if (typeof base !== 'string') {
      throw new LimpidError(`${path}: _base_ must be a path or a list of paths.`);
    }
    if (base.includes('::')) {
      throw new LimpidError(
        `${path}: the base "${base}" is inside a Python package. Give the path of that file instead.`,
      );
    }
    return isAbsolute(base) ? base : join(dirname(path), base.replaceAll('\\', '/'));
  });
}

function joinBases(bases: readonly [string, Config][], path: string): Config {
  for (const [index, [name, config]] of bases.entries()) {
    for (const [earlierName, earlier] of bases.slice(0, index)) {
      const shared = Object.keys(config).filter((key) => Object.hasOwn(earlier, key));
      if (shared.length > 0) {
        throw new LimpidError(
          `${path}: its bases ${earlierName} and ${name} both set ${listSome(shared)}. ` +
            'Keep each key in one base.',
        );
      }
    }
  }
  return Object.fromEntries(bases.flatMap(([, config]) => Object.entries(config)));
}

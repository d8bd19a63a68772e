import { readFile, stat } from 'node:fs/promises';
import { extname } from 'node:path';

import { isRecord } from '@limpid/core/registry';
import { decodeText, fileError, LimpidError } from '@limpid/fileio/base';
import { parseJson, parseYaml } from '@limpid/fileio/serialization';

import type { Config } from './config-tree.js';
import { expandTemplates } from './templates.js';
import type { WorkBudget } from './work-budget.js';

const MOST_BYTES = 2 ** 20;
const EXTENSIONS = ['.yaml', '.yml', '.json', '.py'];

/** One parsed file, before inheritance. */
export interface ConfigFile {
  /** The value of `_base_`. */
  readonly bases: unknown;
  evaluate(inherited: Config): Evaluated;
}

interface Evaluated {
  readonly own: Config;
  /** A Python file may have edited these. */
  readonly inherited: Config;
  /** The keys that a Python file works out other values from. */
  readonly variables: readonly string[];
}

export function isConfigName(path: string): boolean {
  return EXTENSIONS.includes(extname(path).toLowerCase());
}

export async function readConfigFile(path: string, budget: WorkBudget): Promise<ConfigFile> {
  const extension = extname(path).toLowerCase();
  const text = expandTemplates(await readConfigText(path), path);

  if (extension === '.py') {
    const { parsePythonConfig } = await import('./python/python-config.js');
    return parsePythonConfig(text, path, budget);
  }

  const document = (extension === '.json' ? parseJson(text, path) : parseYaml(text, path)) ?? {};
  if (!isRecord(document)) {
    throw new LimpidError(`${path} is not a config: it must hold keys and their values.`);
  }
  const { _base_: bases, ...own } = document;
  return { bases, evaluate: (inherited) => ({ own, inherited, variables: [] }) };
}

async function readConfigText(path: string): Promise<string> {
  const fail = (cause: unknown): never => {
    throw fileError('read', path, cause);
  };

  const { size } = await stat(path).catch(fail);
  if (!isConfigName(path)) {
    throw new LimpidError(
      `${path} is not a config: its name must end in ${EXTENSIONS.join(', ')}.`,
    );
  }
  if (size > MOST_BYTES) {
    throw new LimpidError(`${path} has ${size} bytes, and a config may have ${MOST_BYTES}.`);
  }
  return decodeText(await readFile(path).catch(fail), path);
}

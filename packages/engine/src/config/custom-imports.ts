import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

import { isRecord } from '@limpid/core/registry';

import type { Config } from './config-tree.js';

/** Turns the modules that a file names into URLs, which mean the same from any folder or thread. */
export function resolveCustomImports(config: Config, path: string): Config {
  const section = config.custom_imports;
  if (!isRecord(section) || !section.imports) {
    return config;
  }

  const imports = [section.imports]
    .flat()
    .map((name: unknown) => (typeof name === 'string' ? locateModule(name, resolve(path)) : name));
  return { ...config, custom_imports: { ...section, imports } };
}

function locateModule(name: string, configPath: string): string {
  const beside = resolve(dirname(configPath), name);
  const isScript = /\.[cm]?[jt]s$/.test(name) && existsSync(beside);
  if (name.startsWith('.') || isAbsolute(name) || isScript) {
    return pathToFileURL(beside).href;
  }

  try {
    const found = createRequire(configPath).resolve(name);
    return isAbsolute(found) ? pathToFileURL(found).href : name;
  } catch {
    // It may be a URL, or installed beside Limpid. If not, importing it says what is wrong.
    return name;
  }
}

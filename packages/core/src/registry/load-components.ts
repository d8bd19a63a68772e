import { isAbsolute, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';

import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Component } from './component.js';

const componentModule = z.object({
  components: z.array(
    z.object({
      kind: z.string(),
      scope: z.string(),
      name: z.string(),
      options: z.instanceof(z.ZodType),
      create: z.function(),
    }),
  ),
});

/**
 * Imports modules and gathers the `components` that each exports. A module is a file's path, a
 * `file:` URL or a package's name. A name is looked up from this package, so pass
 * `import.meta.resolve(name)` for one that only the caller depends on.
 */
export async function loadComponents(modules: readonly string[]): Promise<Component[]> {
  const lists = await Promise.all(modules.map(componentsOf));
  return lists.flat();
}

async function componentsOf(specifier: string): Promise<Component[]> {
  const isPath = isAbsolute(specifier) || specifier.startsWith('.');
  let exported: unknown;
  try {
    exported = await import(isPath ? pathToFileURL(resolve(specifier)).href : specifier);
  } catch (cause) {
    throw new LimpidError(`cannot import ${specifier}: ${reasonOf(cause)}`, { cause });
  }

  if (!componentModule.safeParse(exported).success) {
    throw new LimpidError(
      `${specifier} must export "components", a list of what defineComponent returns.`,
    );
  }
  return (exported as { components: Component[] }).components;
}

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

/** Imports a module that is named as for {@link loadComponents}. */
export async function importModule(specifier: string): Promise<unknown> {
  const isPath = isAbsolute(specifier) || specifier.startsWith('.');
  try {
    return (await import(isPath ? pathToFileURL(resolve(specifier)).href : specifier)) as unknown;
  } catch (cause) {
    throw new LimpidError(`cannot import ${specifier}: ${reasonOf(cause)}`, { cause });
  }
}

async function componentsOf(specifier: string): Promise<Component[]> {
  const exported = await importModule(specifier);
  if (!componentModule.safeParse(exported).success) {
    throw new LimpidError(
      `${specifier} must export "components", a list of what defineComponent returns.`,
    );
  }
  return (exported as { components: Component[] }).components;
}

import { isMainThread } from 'node:worker_threads';

import { didYouMean, LimpidError } from '../base/index.js';
import type { BackendArgs, BackendDefinition, StorageBackend } from './backend.js';
import { BUILT_IN_BACKENDS } from './built-in-backends.js';
import { isInLmdb, schemeOf } from './uri.js';

const definitions = new Map(Object.entries(BUILT_IN_BACKENDS));

/** MMEngine's other names for the built-in backends. */
const ALIASES = new Map([
  ['local', 'disk'],
  ['petrel', 's3'],
  ['ceph', 's3'],
]);

const instances = new WeakMap<BackendDefinition, Map<string, Promise<StorageBackend>>>();

/**
 * Adds a backend, which `{ backend: name }` or one of its schemes then chooses. It holds for the
 * calling thread: for training, register it in a module listed under `custom_imports`.
 *
 * @example
 * registerBackend('vault', { schemes: ['vault'], create: () => ({ read, exists }) });
 */
export function registerBackend(
  name: string,
  definition: BackendDefinition,
  { force = false }: { force?: boolean } = {},
): void {
  const taken = definitions.has(name) ? name : definition.schemes?.find((s) => nameOfScheme(s));
  if (taken !== undefined && !force) {
    throw new LimpidError(
      `there is already a storage backend for "${taken}". Pass { force: true } to replace it.`,
    );
  }
  definitions.delete(name);
  definitions.set(name, definition);
}

/** The backend that `args` names, or else the one that the URI calls for. */
export async function backendFor(uri: string, args?: BackendArgs | null): Promise<StorageBackend> {
  const { backend, type, ...rest } = args ?? {};
  const options = Object.fromEntries(Object.entries(rest).filter(([, v]) => v !== null));
  const name = chooseName(uri, backend ?? type);

  const definition = definitions.get(name);
  if (definition === undefined) {
    const known = [...definitions.keys(), ...ALIASES.keys()];
    throw new LimpidError(
      `there is no storage backend "${name}".${didYouMean(name, known)} ` +
        `The backends are ${known.join(', ')}.`,
    );
  }

  const made = instances.get(definition) ?? new Map<string, Promise<StorageBackend>>();
  instances.set(definition, made);

  const key = JSON.stringify(options);
  let instance = made.get(key);
  if (instance === undefined) {
    instance = create(name, definition, options);
    made.set(key, instance);
    instance.catch(() => made.delete(key));
  }
  return instance;
}

function chooseName(uri: string, given: unknown): string {
  if (given !== undefined && given !== null) {
    const named = typeof given === 'string' ? given : JSON.stringify(given);
    const name = definitions.has(named) ? named : (ALIASES.get(named) ?? named);
    // BasicSR's configs always say `disk`, which must not hide a root that names another place.
    if (name !== 'disk') {
      return name;
    }
  }

  const scheme = schemeOf(uri);
  if (scheme === undefined) {
    return isInLmdb(uri) ? 'lmdb' : 'disk';
  }

  const name = nameOfScheme(scheme);
  if (name === undefined) {
    const known = [...definitions.values()].flatMap(({ schemes = [] }) => schemes);
    throw new LimpidError(
      `${uri}: no storage backend handles ${scheme}://.${didYouMean(scheme, known)} ` +
        `The schemes are ${known.join(', ')}.`,
    );
  }
  return name;
}

function nameOfScheme(scheme: string): string | undefined {
  return [...definitions].findLast(([, { schemes }]) => schemes?.includes(scheme))?.[0];
}

async function create(
  name: string,
  definition: BackendDefinition,
  options: BackendArgs,
): Promise<StorageBackend> {
  const known = definition.options ?? [];
  const given = Object.keys(options);
  const unused = given.filter((option) => definition.unusedOptions?.includes(option));

  const unknown = given.find((option) => !known.includes(option) && !unused.includes(option));
  if (unknown !== undefined) {
    const choices = known.length > 0 ? ` It takes ${known.join(', ')}.` : ' It takes none.';
    throw new LimpidError(
      `the ${name} backend has no option "${unknown}".${didYouMean(unknown, known) || choices}`,
    );
  }
  if (unused.length > 0 && isMainThread) {
    process.emitWarning(`the ${name} backend does not use ${unused.join(', ')}.`);
  }
  return definition.create(options);
}

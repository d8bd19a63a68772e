import { didYouMean, LimpidError, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import type { BuildContext, BuildOptions, Component, Kind, Product } from './component.js';
import { parseOptions } from './parse-options.js';
import { ConfigError, placeWithin } from './place.js';

const MOST_TYPES_LISTED = 12;

const envelope = z.looseObject({ type: z.string(), _scope_: z.string().optional() });

interface Entry {
  readonly scope: string;
  readonly name: string;
  readonly component: Component;
}

/**
 * Builds components from configs of the form `{ type, ...args }`.
 *
 * ```ts
 * const registry = new Registry(components);
 * const loss = registry.build('loss', { type: 'basicsr.L1Loss', loss_weight: 0.5 });
 * ```
 */
export class Registry {
  private readonly entries: Entry[] = [];

  constructor(components: Iterable<Component>) {
    for (const component of new Set(components)) {
      for (const type of [component.name, ...(component.aliases ?? [])]) {
        const { scope = component.scope, name } = splitType(type);
        this.add({ scope, name, component });
      }
    }
  }

  /** Every type of a kind, with its scope. */
  types(kind: Kind): string[] {
    return this.entriesOf(kind).map(scopedName);
  }

  /** Finds a config's component and checks its arguments, without building anything. */
  resolve<K extends Kind>(
    kind: K,
    config: unknown,
    given: BuildOptions = {},
  ): { component: Component<K>; options: unknown; context: BuildContext } {
    const {
      type,
      _scope_: defaultScope = given.defaultScope,
      ...args
    } = parseOptions(envelope, config, given);
    const where = { source: given.source, path: given.path ?? type, defaultScope };
    const component = this.find(kind, type, where) as Component<K>;

    const context: BuildContext = {
      ...where,
      registry: this,
      build: (childKind, child, ...keys) =>
        this.build(childKind, child, placeWithin(where, ...keys)),
    };
    return { component, options: parseOptions(component.options, args, where), context };
  }

  /** A `LimpidError` from the component, thrown or rejected, gains the config's path. */
  build<K extends Kind>(kind: K, config: unknown, given: BuildOptions = {}): Product<K> {
    const { component, options, context } = this.resolve(kind, config, given);
    const fail = (cause: unknown): never => {
      const lacksPlace = cause instanceof LimpidError && !(cause instanceof ConfigError);
      throw lacksPlace ? new ConfigError(context, `: ${cause.message}`, { cause }) : cause;
    };

    try {
      const product: unknown = component.create(options, context);
      return (product instanceof Promise ? product.catch(fail) : product) as Product<K>;
    } catch (error) {
      return fail(error);
    }
  }

  private add(entry: Entry): void {
    const { kind } = entry.component;
    if (this.types(kind).includes(scopedName(entry))) {
      throw new LimpidError(
        `the ${wordFor(kind)} "${scopedName(entry)}" is defined twice. Give one of them another name or scope.`,
      );
    }
    this.entries.push(entry);
  }

  private entriesOf(kind: Kind): Entry[] {
    return this.entries.filter(({ component }) => component.kind === kind);
  }

  private find(kind: Kind, type: string, where: BuildOptions): Component {
    const { scope, name } = splitType(type);
    const namesakes = this.entriesOf(kind).filter((entry) => entry.name === name);

    for (const each of searchOrder(scope ?? where.defaultScope)) {
      const found = namesakes.find((entry) => entry.scope === each);
      if (found) {
        return found.component;
      }
    }

    const meanings = new Set(namesakes.map(({ component }) => component));
    if (scope !== undefined || meanings.size === 0) {
      throw new ConfigError(
        where,
        `: no ${wordFor(kind)} is called "${type}".${this.adviceFor(kind, name)}`,
      );
    }
    if (meanings.size > 1) {
      const choices = namesakes.map(scopedName).join(' or ');
      throw new ConfigError(
        where,
        `: "${type}" could be ${choices}. Write one of these, or set default_scope.`,
      );
    }
    return namesakes[0].component;
  }

  private adviceFor(kind: Kind, name: string): string {
    const entries = this.entriesOf(kind);
    const namesake = entries.find((entry) => entry.name === name);
    if (namesake) {
      return ` Did you mean "${scopedName(namesake)}"?`;
    }

    const names = [...new Set(entries.map((entry) => entry.name))].sort();
    const choices = names.length > 0 ? ` Choose from ${listSome(names, MOST_TYPES_LISTED)}.` : '';
    return didYouMean(name, names) || `${choices} Your own types load through custom_imports.`;
  }
}

/** An OpenMMLab project's scope inherits MMEngine's types, and those include PyTorch's. */
function searchOrder(scope: string | undefined): string[] {
  if (scope === undefined) {
    return [];
  }
  return scope.startsWith('mm') ? [scope, 'mmengine', 'torch'] : [scope];
}

function splitType(type: string): { scope?: string; name: string } {
  const dot = type.indexOf('.');
  return dot < 0 ? { name: type } : { scope: type.slice(0, dot), name: type.slice(dot + 1) };
}

function scopedName({ scope, name }: Entry): string {
  return `${scope}.${name}`;
}

function wordFor(kind: string): string {
  return kind.replaceAll('_', ' ');
}

import {
  ConfigError,
  type ConfigPlace,
  isRecord,
  parseOptions,
  placeWithin,
} from '@limpid/core/registry';
import { didYouMean } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Config } from '../config-tree.js';

/**
 * A mapping in a config that is being translated. It remembers which keys were read, so that the
 * others can be listed and none is dropped in silence.
 */
export class Section {
  readonly place: ConfigPlace;
  private readonly values: ReadonlyMap<string, unknown>;
  private readonly read = new Set<string>();
  private readonly skipped = new Set<string>();
  private readonly children = new Map<string, Section[]>();

  constructor(values: unknown, place: ConfigPlace) {
    if (!isRecord(values)) {
      throw new ConfigError(place, 'must be a mapping.');
    }
    this.values = new Map(Object.entries(values));
    this.place = place;
  }

  /** The keys that are set. Null is how these dialects leave a key out. */
  keys(): string[] {
    return [...this.values.keys()].filter((key) => this.has(key));
  }

  has(key: string): boolean {
    return this.peek(key) !== undefined;
  }

  /** Looks at a value without counting it as used. */
  peek(key: string): unknown {
    return this.values.get(key) ?? undefined;
  }

  /** The keys that are set, and are neither read nor skipped so far. */
  unreadKeys(): string[] {
    return this.keys().filter((key) => !this.read.has(key) && !this.skipped.has(key));
  }

  get(key: string): unknown;
  get<Value>(key: string, schema: z.ZodType<Value>): Value;
  get(key: string, schema: z.ZodType = z.unknown()): unknown {
    this.read.add(key);
    const value = this.peek(key);
    if (value === undefined && !schema.safeParse(value).success) {
      this.refuseMisspelling([key]);
    }
    return parseOptions(schema, value, placeWithin(this.place, key));
  }

  /** The entry of `table` that the key's value names. */
  choose<Entry>(key: string, table: Readonly<Record<string, Entry>>): Entry {
    const name = this.get(key, z.string());
    if (!Object.hasOwn(table, name)) {
      const names = Object.keys(table);
      const known = names.length > 0 ? `It knows ${names.join(', ')}.` : 'No task is installed.';
      throw this.error(key, `is "${name}", which Limpid cannot translate. ${known}`);
    }
    return table[name];
  }

  /** A nested mapping, which is empty when the key is not set. */
  section(key: string): Section {
    return this.nested(key, (value = {}, place) => [new Section(value, place)])[0];
  }

  /** The mappings in a list, and in the lists within it. */
  sections(key: string): Section[] {
    const open = (value: unknown = [], place: ConfigPlace): Section[] =>
      Array.isArray(value)
        ? value.flatMap((item, index) => open(item, placeWithin(place, index)))
        : [new Section(value, place)];
    return this.nested(key, open);
  }

  /** Reads every key that is left, for a component that checks its own arguments. */
  rest(): Config {
    return Object.fromEntries(this.unreadKeys().map((key) => [key, this.get(key)]));
  }

  /** Names keys that upstream knows and that cannot apply here. They are listed as not used. */
  skip(...keys: string[]): void {
    keys.forEach((key) => this.skipped.add(key));
  }

  error(key: string, problem: string): ConfigError {
    return new ConfigError(placeWithin(this.place, key), problem);
  }

  /** The paths of all keys that nothing read. One that looks like a missing key is an error. */
  unusedKeys(): string[] {
    this.refuseMisspelling([...this.read].filter((key) => !this.values.has(key)));

    return this.keys().flatMap((key) => {
      const own = this.read.has(key) ? [] : [placeWithin(this.place, key).path ?? key];
      return this.children.get(key)?.flatMap((child) => child.unusedKeys()) ?? own;
    });
  }

  private nested(key: string, open: (value: unknown, place: ConfigPlace) => Section[]): Section[] {
    const sections = this.children.get(key) ?? open(this.get(key), placeWithin(this.place, key));
    this.children.set(key, sections);
    return sections;
  }

  private refuseMisspelling(missing: readonly string[]): void {
    for (const key of this.unreadKeys()) {
      const advice = didYouMean(key, missing);
      if (advice) {
        throw new ConfigError(this.place, `has no option "${key}".${advice}`);
      }
    }
  }
}

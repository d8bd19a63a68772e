/** Respells a config's keys as its schema has them, and remembers the way back for errors. */
import { didYouMean, listSome } from '@limpid/fileio/base';
import { z } from 'zod';

import { ConfigError, type ConfigPlace, placeWithin } from './place.js';

type Schema = z.core.$ZodType;

const MOST_OPTIONS_LISTED = 12;

/** For each respelt object, the config's key of each of the schema's keys. */
const spellings = new WeakMap<object, Map<PropertyKey, string>>();

export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) {
    return false;
  }
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** A copy of `value` with the keys that `schema` expects. An unknown key is an error. */
export function respell(schema: Schema, value: unknown, place: ConfigPlace): unknown {
  const inner = unwrap(schema);
  if (inner) {
    return respell(inner, value, place);
  }
  if (schema instanceof z.ZodUnion) {
    return respellUnion(schema, value, place);
  }

  if (Array.isArray(value)) {
    return value.map((item: unknown, index) => {
      const itemSchema = schemaOfItem(schema, index);
      return itemSchema ? respell(itemSchema, item, placeWithin(place, index)) : item;
    });
  }
  if (isRecord(value) && schema instanceof z.ZodObject) {
    return respellObject(schema, value, place);
  }
  if (isRecord(value) && schema instanceof z.ZodRecord) {
    const entries = Object.entries(value).map(([key, item]) => [
      key,
      respell(schema.valueType, item, placeWithin(place, key)),
    ]);
    return Object.fromEntries(entries);
  }
  return value;
}

/** Follows a zod issue's path through a respelt value, to the config's own place and value. */
export function locate(
  respelt: unknown,
  path: readonly PropertyKey[],
  root: ConfigPlace,
): { place: ConfigPlace; value: unknown } {
  let place = root;
  let value = respelt;

  for (const key of path) {
    const parent = Object(value) as Record<PropertyKey, unknown>;
    const written = spellings.get(parent)?.get(key) ?? String(key);
    place = placeWithin(place, typeof key === 'number' ? key : written);
    value = parent[key];
  }
  return { place, value };
}

function respellObject(
  schema: z.ZodObject,
  given: Record<string, unknown>,
  place: ConfigPlace,
): Record<string, unknown> {
  const fields = Object.entries<Schema>(schema.shape).map(([name, field]) => ({
    name,
    field,
    keys: configKeysOf(name, field),
  }));
  const known = fields.flatMap(({ keys }) => keys);
  const others = Object.entries(given).filter(([key]) => !known.includes(key));
  const { catchall } = schema.def;
  const entries: [string, unknown][] = [];
  const spelling = new Map<PropertyKey, string>();

  for (const [key, value] of others) {
    if (!catchall || catchall instanceof z.ZodNever) {
      throw new ConfigError(place, `has no option "${key}".${adviceFor(key, known)}`);
    }
    entries.push([key, respell(catchall, value, placeWithin(place, key))]);
  }

  for (const { name, field, keys } of fields) {
    const [key, rival] = keys.filter((each) => isGiven(given, each, field));
    if (rival) {
      throw new ConfigError(place, `has both "${key}" and "${rival}", which mean the same.`);
    }
    if (key) {
      entries.push([name, respell(field, given[key], placeWithin(place, key))]);
    }
    spelling.set(name, key ?? keys[0]);
  }

  const respelt = Object.fromEntries(entries);
  spellings.set(respelt, spelling);
  return respelt;
}

/** Python passes `None` to leave an argument out, so null counts only where it has a meaning. */
function isGiven(given: Record<string, unknown>, key: string, field: Schema): boolean {
  const value = Object.hasOwn(given, key) ? given[key] : undefined;
  return value === null ? z.safeParse(field, null).success : value !== undefined;
}

function adviceFor(key: string, known: readonly string[]): string {
  const choices = known.length > 0 ? listSome(known, MOST_OPTIONS_LISTED) : 'none';
  return didYouMean(key, known) || ` It takes ${choices}.`;
}

/** Takes the first branch that fits, or else the first that has the value's outline. */
function respellUnion(schema: z.ZodUnion, value: unknown, place: ConfigPlace): unknown {
  const named = namedBranch(schema, value);
  if (named) {
    return respell(named, value, place);
  }

  const nearMisses: unknown[] = [];
  const refusals: ConfigError[] = [];

  for (const branch of schema.options) {
    try {
      const respelt = respell(branch, value, place);
      const { error } = z.safeParse(branch, respelt);
      if (!error) {
        return respelt;
      }
      if (error.issues.some((issue) => issue.path.length > 0)) {
        nearMisses.push(respelt);
      }
    } catch (error) {
      if (!(error instanceof ConfigError)) {
        throw error;
      }
      refusals.push(error);
    }
  }

  if (nearMisses.length === 0 && refusals.length > 0) {
    throw refusals[0];
  }
  return nearMisses[0] ?? value;
}

/** The branch that a value names, whose errors are then the only ones that matter. */
function namedBranch(schema: z.ZodUnion, value: unknown): Schema | undefined {
  if (!(schema instanceof z.ZodDiscriminatedUnion) || !isRecord(value)) {
    return undefined;
  }
  const key = schema.def.discriminator;
  return schema.options.find((branch) => branch._zod.propValues?.[key]?.has(value[key] as string));
}

function configKeysOf(name: string, field: Schema): string[] {
  for (let layer: Schema | undefined = field; layer; layer = unwrap(layer)) {
    const keys = z.globalRegistry.get(layer)?.configKey as string | string[] | undefined;
    if (keys) {
      return [keys].flat();
    }
  }
  return [name.replace(/(?<=[^_])[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)];
}

/** The schema that sees the input first, under `.optional()`, `.default()` and the like. */
function unwrap(schema: Schema): Schema | undefined {
  const { def } = (schema as z.core.$ZodTypes)._zod;
  if (def.type === 'pipe') {
    return def.in instanceof z.ZodTransform ? def.out : def.in;
  }
  if (def.type === 'lazy') {
    return def.getter();
  }
  return 'innerType' in def ? def.innerType : undefined;
}

function schemaOfItem(schema: Schema, index: number): Schema | undefined {
  if (schema instanceof z.ZodTuple) {
    return schema.def.items[index] ?? schema.def.rest ?? undefined;
  }
  return schema instanceof z.ZodArray ? schema.element : undefined;
}

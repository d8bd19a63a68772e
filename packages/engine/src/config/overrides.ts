/** MMEngine's `--cfg-options KEY=VALUE ...`. */
import { ConfigError, type ConfigPlace, placeWithin } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';

import type { Config } from './config-tree.js';
import { requireMapping } from './merge.js';
import { MOST_DEPTH } from './work-budget.js';

const SOURCE = '--cfg-options';
const NUMBER = /^[-+]?(?:\d+(?:_\d+)*(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)?$/i;
const INFINITY = /^[-+]?inf(?:inity)?$/i;
const CLOSERS: Readonly<Record<string, string>> = { '[': ']', '(': ')' };

export interface Override {
  readonly keys: readonly string[];
  readonly value: unknown;
}

/** The overrides under one key, by their next key. */
class Branch extends Map<string, unknown> {}

export function parseOverride(option: string): Override {
  const equals = option.indexOf('=');
  const keys = option.slice(0, equals).trim().split('.');
  if (equals < 0 || keys.includes('') || keys.length > MOST_DEPTH) {
    throw new LimpidError(
      `${SOURCE} takes KEY=VALUE, as in train_cfg.max_iters=1000, not "${option}".`,
    );
  }
  return { keys, value: parseValue(option.slice(equals + 1).replaceAll(' ', ''), 0) };
}

/** Merges overrides like a child config, in which a number is also the key of a list's item. */
export function applyOverrides(config: Config, overrides: readonly Override[]): Config {
  // They merge as one, so that `_delete_` spares the keys that are set beside it.
  const root = new Branch();
  for (const { keys, value } of overrides) {
    let branch = root;
    for (const key of keys.slice(0, -1)) {
      const existing = branch.get(key);
      const next = existing instanceof Branch ? existing : new Branch();
      branch.set(key, next);
      branch = next;
    }
    branch.set(keys[keys.length - 1], value);
  }
  return apply(config, root, { source: SOURCE }) as Config;
}

function apply(base: unknown, override: unknown, place: ConfigPlace): unknown {
  if (!(override instanceof Branch)) {
    return override;
  }
  const { _delete_: replaces, ...changes } = Object.fromEntries(override);
  const start = replaces || base === undefined ? {} : base;

  if (Array.isArray(start)) {
    const items: unknown[] = start.slice();
    for (const [key, change] of Object.entries(changes)) {
      const index = indexIn(items, key, place);
      items[index] = apply(items[index], change, placeWithin(place, index));
    }
    return items;
  }

  const entries = new Map(Object.entries(requireMapping(start, place)));
  for (const [key, change] of Object.entries(changes)) {
    entries.set(key, apply(entries.get(key), change, placeWithin(place, key)));
  }
  return Object.fromEntries(entries);
}

function indexIn(items: readonly unknown[], key: string, place: ConfigPlace): number {
  const index = key.startsWith('-') ? items.length + Number(key) : Number(key);
  if (!/^-?\d+$/.test(key) || index < 0 || index >= items.length) {
    throw new ConfigError(place, `is a list of ${items.length}, so it has no item "${key}".`);
  }
  return index;
}

function parseValue(given: string, depth: number): unknown {
  if (depth > MOST_DEPTH) {
    throw new LimpidError(`${SOURCE}: a list is nested more than ${MOST_DEPTH} deep.`);
  }
  const text = given.replace(/^['"]+|['"]+$/g, '');
  if (splitItems(text).length > 1) {
    return parseItems(text, depth);
  }
  const isBracketed = text !== '' && CLOSERS[text[0]] === text.at(-1);
  return isBracketed ? parseItems(text.slice(1, -1), depth) : parseScalar(text);
}

function parseItems(text: string, depth: number): unknown[] {
  const items = splitItems(text);
  if (items.at(-1) === '') {
    items.pop();
  }
  return items.map((item) => parseValue(item, depth + 1));
}

/** Splits at the commas that no bracket encloses. */
function splitItems(text: string): string[] {
  const items = [''];
  let open = 0;
  for (const character of text) {
    open += Number('[('.includes(character)) - Number('])'.includes(character));
    if (character === ',' && open === 0) {
      items.push('');
    } else {
      items[items.length - 1] += character;
    }
  }
  if (open !== 0) {
    throw new LimpidError(`${SOURCE}: the brackets in "${text}" do not match.`);
  }
  return items;
}

function parseScalar(text: string): unknown {
  if (/^(?:true|false)$/i.test(text)) {
    return text.toLowerCase() === 'true';
  }
  return text === 'None' ? null : (parseNumber(text) ?? text);
}

/** The number that Python's `float` makes of a text, if it makes one. */
export function parseNumber(text: string): number | undefined {
  if (INFINITY.test(text)) {
    return text.startsWith('-') ? -Infinity : Infinity;
  }
  return NUMBER.test(text) ? Number(text.replaceAll('_', '')) : undefined;
}

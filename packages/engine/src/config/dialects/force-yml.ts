/** BasicSR's `--force_yml a:b=VALUE ...`. */
import { isRecord } from '@limpid/core/registry';
import { didYouMean, LimpidError } from '@limpid/fileio/base';

import { type Config, toPlainConfig } from '../config-tree.js';
import { parseNumber } from '../overrides.js';
import { WorkBudget } from '../work-budget.js';

const FLOAT_TAG = '!!float';

/** Each entry sets one key, whose parents must exist. */
export async function forceOptions(options: Config, entries: readonly string[]): Promise<Config> {
  let forced = options;
  for (const entry of entries) {
    const sides = entry.split('=').map((side) => side.trim());
    if (sides.length !== 2 || sides[0] === '') {
      throw new LimpidError(
        `--force_yml takes KEY=VALUE, as in train:total_iter=1000, not "${entry}".`,
      );
    }
    const source = `--force_yml ${sides[0]}`;
    forced = withValue(forced, sides[0].split(':'), await parseValue(sides[1], source), source);
  }
  return forced;
}

function withValue(
  parent: Config,
  [key, ...rest]: string[],
  value: unknown,
  source: string,
): Config {
  if (rest.length === 0) {
    return { ...parent, [key]: value };
  }
  const child = Object.hasOwn(parent, key) ? parent[key] : undefined;
  if (!isRecord(child)) {
    const sections = Object.keys(parent).filter((name) => isRecord(parent[name]));
    throw new LimpidError(`${source}: there is no section "${key}".${didYouMean(key, sections)}`);
  }
  return { ...parent, [key]: withValue(child, rest, value, source) };
}

async function parseValue(text: string, source: string): Promise<unknown> {
  const word = text.toLowerCase();
  if (word === '~' || word === 'none') {
    return null;
  }
  if (word === 'true' || word === 'false') {
    return word === 'true';
  }
  if (text.startsWith('[')) {
    return parseList(text, source);
  }
  if (!text.startsWith(FLOAT_TAG)) {
    // An underscore marks a name such as 2024_01, which Python would take for a number.
    return text.includes('_') ? text : (parseNumber(text) ?? text);
  }

  const number = parseNumber(text.slice(FLOAT_TAG.length).trim());
  if (number === undefined) {
    throw new LimpidError(`${source}: "${text}" is not a number.`);
  }
  return number;
}

/** BasicSR hands a list to Python's `eval`. */
async function parseList(text: string, source: string): Promise<unknown> {
  const { parsePythonConfig } = await import('../python/python-config.js');
  const budget = new WorkBudget();
  const { own } = parsePythonConfig(`list = ${text}`, source, budget).evaluate({});
  return toPlainConfig(own, budget).list;
}

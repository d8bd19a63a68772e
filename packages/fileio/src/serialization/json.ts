/** JSON as Python reads and writes it, which is with `NaN`, `Infinity` and `-Infinity`. */
import { randomUUID } from 'node:crypto';

import { LimpidError, reasonOf } from '../base/index.js';
import { MAX_DEPTH } from './limits.js';
import { toPlainData } from './plain-data.js';

/** Strings are matched only to be passed over. */
const STRING_OR_SPECIAL = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|Infinity/g;

export function parseJson(text: string, name: string): unknown {
  try {
    return /NaN|Infinity/.test(text) ? parseWithSpecials(text) : parseStrictly(text);
  } catch (cause) {
    const reason = reasonOf(cause).replace(/\s+/g, ' ');
    const position = /(?: in JSON)? at position (\d+).*/s.exec(reason);
    const place = position
      ? `${name}:${text.slice(0, Number(position[1])).split('\n').length}`
      : name;
    throw new LimpidError(`${place}: invalid JSON: ${reason.slice(0, position?.index)}`, { cause });
  }
}

export function formatJson(value: unknown, indent?: number): string {
  // What JSON.stringify would refuse or turn to null goes through it as marked text.
  const mark = randomUUID();
  const disguise = (_: string, item: unknown): unknown =>
    typeof item === 'bigint' || (typeof item === 'number' && !Number.isFinite(item))
      ? `${mark}${item}`
      : item;

  const text = JSON.stringify(toPlainData(value), disguise, indent);
  return text.replace(new RegExp(`"${mark}([^"]+)"`, 'g'), '$1');
}

function parseStrictly(text: string): unknown {
  const value: unknown = JSON.parse(text);
  checkDepth(value, 0);
  return value;
}

function checkDepth(value: unknown, depth: number): void {
  if (depth > MAX_DEPTH) {
    throw new RangeError(`its values are nested more than ${MAX_DEPTH} deep`);
  }
  if (typeof value === 'object' && value !== null) {
    Object.values(value).forEach((child) => checkDepth(child, depth + 1));
  }
}

/** Each stand-in is as long as its word, so that errors keep their positions. */
function parseWithSpecials(text: string): unknown {
  // No JSON number is NaN, so parse with two different stand-ins and see what changes.
  const parseWith = (nan: string): unknown =>
    parseStrictly(
      text.replace(STRING_OR_SPECIAL, (token) => {
        return token === 'NaN' ? nan : token === 'Infinity' ? '1e999999' : token;
      }),
    );
  return markDifferences(parseWith(' 0 '), parseWith(' 1 '));
}

function markDifferences(value: unknown, twin: unknown): unknown {
  if (typeof value !== 'object' || value === null) {
    return value === twin ? value : NaN;
  }
  const [members, twins] = [value, twin] as Record<string, unknown>[];
  for (const key of Object.keys(members)) {
    members[key] = markDifferences(members[key], twins[key]);
  }
  return members;
}

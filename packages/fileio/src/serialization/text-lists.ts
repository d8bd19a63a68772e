import { LimpidError } from '../base/index.js';
import { type BackendArgs, readText } from '../storage/index.js';

export interface ListFromFileOptions {
  /** Put before each item. */
  prefix?: string;
  /** How many items to pass over. */
  offset?: number;
  /** The most items to return. With 0, all. */
  maxNum?: number;
  backendArgs?: BackendArgs | null;
}

export interface DictFromFileOptions<Key> {
  /** Makes each key from its text, as `Number` does. */
  keyType?: (text: string) => Key;
  backendArgs?: BackendArgs | null;
}

/** The lines of a text file, trimmed, without the blank ones. */
export async function listFromFile(
  uri: string,
  { prefix = '', offset = 0, maxNum = 0, backendArgs }: ListFromFileOptions = {},
): Promise<string[]> {
  for (const [option, value] of Object.entries({ offset, maxNum })) {
    if (!Number.isInteger(value) || value < 0) {
      throw new LimpidError(`${uri}: ${option} must be a whole number from 0 up, not ${value}.`);
    }
  }
  const items = (await readLines(uri, backendArgs)).filter((line) => line !== '');
  return items.slice(offset, maxNum > 0 ? offset + maxNum : undefined).map((item) => prefix + item);
}

/** A file of lines like `1 cat` and `2 dog cow`: a key, then one value or a list of them. */
export async function dictFromFile<Key = string>(
  uri: string,
  { keyType = (text) => text as Key, backendArgs }: DictFromFileOptions<Key> = {},
): Promise<Map<Key, string | string[]>> {
  const dict = new Map<Key, string | string[]>();

  for (const [index, line] of (await readLines(uri, backendArgs)).entries()) {
    if (line === '') {
      continue;
    }
    const [text, ...values] = line.split(/\s+/);
    const key = keyType(text);
    if (values.length === 0 || Number.isNaN(key)) {
      const cause = values.length === 0 ? 'has no value after it' : 'is not a number';
      throw new LimpidError(`${uri}:${index + 1}: the key "${text}" ${cause}. Correct the line.`);
    }
    dict.set(key, values.length === 1 ? values[0] : values);
  }
  return dict;
}

async function readLines(uri: string, backendArgs?: BackendArgs | null): Promise<string[]> {
  return (await readText(uri, backendArgs)).split('\n').map((line) => line.trim());
}

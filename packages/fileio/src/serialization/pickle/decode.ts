import { ByteReader } from '../byte-reader.js';
import { CopyBudget } from '../limits.js';
import { readPickleGraph } from './machine.js';
import { NUMPY } from './numpy.js';
import { BUILTINS, rebuild, type Rebuilders } from './rebuild.js';

export const STANDARD_TYPES: Rebuilders = new Map([...BUILTINS, ...NUMPY]);

/** The value of a pickle, without running any of it. */
export function decodePickle(bytes: Uint8Array, budget = new CopyBudget(bytes.length)): unknown {
  const { root } = readPickleGraph(new ByteReader(bytes));
  return rebuild(root, STANDARD_TYPES, budget);
}

/** The levels of a pyramid go by MMFlow's names, from `level0`, the frame, to the coarsest. */
import { LimpidError } from '@limpid/fileio/base';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

export type ByLevel<T = Tensor4D> = Readonly<Record<string, T>>;

/** What an encoder gives at a level. */
export interface LevelShape {
  readonly channels: number;
  /** The frame's side over the level's. */
  readonly reduction: number;
}

/** The channels of a flow. */
export const FLOW = 2;

export const DEEPEST_LEVEL = 9;

export function levelAt(depth: number): string {
  return `level${depth}`;
}

export function depthOf(level: string): number {
  return Number(level.slice('level'.length));
}

export const ALL_LEVELS = Array.from({ length: DEEPEST_LEVEL + 1 }, (_, depth) => levelAt(depth));

export const level = z.enum(ALL_LEVELS);

export function byLevel<Value extends z.ZodType>(value: Value): z.ZodRecord<z.ZodString, Value> {
  return z.record(z.string(), value).check((context) => {
    for (const key of Object.keys(context.value).filter((key) => !ALL_LEVELS.includes(key))) {
      const message = `"${key}" is not a level. They are called level0 to level${DEEPEST_LEVEL}.`;
      context.issues.push({ code: 'custom', message, input: context.value });
    }
  });
}

export function mapLevels<T>(
  levels: readonly string[],
  valueAt: (level: string, index: number) => T,
): ByLevel<T> {
  return Object.fromEntries(levels.map((level, index) => [level, valueAt(level, index)]));
}

export function entryAt<T>(option: string, table: ByLevel<T>, level: string): T {
  if (!Object.hasOwn(table, level)) {
    throw new LimpidError(`${option} has no entry for ${level}.`);
  }
  return table[level];
}

/** Most of the papers stop at this level, and enlarge its flow to the frame. */
const USUAL_FINEST_DEPTH = 2;

/**
 * The levels that a decoder visits, from coarse to fine, each twice the size of the one before.
 * Unless `option` names them, they run from the encoder's coarsest to `finestDepth`.
 */
export function levelsToDecode(
  option: string,
  named: readonly string[] | undefined,
  shapes: ByLevel<LevelShape>,
  finestDepth = USUAL_FINEST_DEPTH,
): string[] {
  const usual = Object.keys(shapes).filter((level) => depthOf(level) >= finestDepth);
  const levels = [...new Set(named ?? usual)].sort((a, b) => depthOf(b) - depthOf(a));
  if (levels.length === 0) {
    throw new LimpidError(`${option} must name at least one level.`);
  }

  levels.forEach((level, index) => {
    if (!Object.hasOwn(shapes, level)) {
      const known = Object.keys(shapes).join(', ');
      throw new LimpidError(`${option} has ${level}, but the encoder gives only ${known}.`);
    }
    const coarser = levels[index - 1];
    if (coarser && shapes[coarser].reduction !== 2 * shapes[level].reduction) {
      throw new LimpidError(
        `${option} goes from ${coarser} to ${level}, which is not twice its size. ` +
          "Skip no level, and make the encoder's stride between them 2.",
      );
    }
  });
  return levels;
}

export function keysOf(table: ByLevel<unknown> | undefined): string[] | undefined {
  return table && Object.keys(table);
}

/** The pieces of which the coarse-to-fine networks' schemas are made. */
import { unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { actCfg, convCfg, normCfg } from './layer-options.js';

// Far above any published network. They keep a small file from asking for a vast one.
const MOST_CHANNELS = 4096;
const MOST_LAYERS = 16;
const LARGEST_KERNEL = 15;

export const width = z.int().positive().max(MOST_CHANNELS);
export const widths = z.array(width).min(1).max(MOST_LAYERS);
export const layerCount = z.int().positive().max(MOST_LAYERS);
export const kernelSize = z
  .int()
  .positive()
  .max(LARGEST_KERNEL)
  .refine((size) => size % 2 === 1, { error: 'a kernel must have an odd size' });

/** What the true flow is divided by, so that a network's own numbers stay near 1. */
export const flowDiv = z.number().positive().default(20);

/** The `type` of a part. Each place has one kind of part, so a config may leave it out. */
export function partType<const Name extends string>(name: Name): z.ZodOptional<z.ZodLiteral<Name>> {
  return z.literal(name).optional();
}

/** The options of every part. `init_cfg`, like the losses and `freeze_net`, is the trainer's. */
export const partOptions = {
  actCfg: actCfg.nullable().default({ type: 'LeakyReLU', negativeSlope: 0.1 }),
  normCfg: normCfg.optional(),
  convCfg: convCfg.optional(),
  initCfg: unused,
};

export const decoderOptions = { ...partOptions, flowDiv, flowLoss: unused };

export const estimatorOptions = {
  freezeNet: unused,
  initCfg: unused,
  trainCfg: z.strictObject({}).optional(),
  testCfg: z.strictObject({}).optional(),
};

/**
 * MMFlow's configs spell out many sizes that follow from the others. They may be left out here, and
 * are checked where they are given.
 */
export function derived<T>(option: string, stated: T | undefined, value: T): T {
  const [said, found] = [stated ?? value, value].map((each) => JSON.stringify(each));
  if (said !== found) {
    throw new LimpidError(
      `${option} is ${said}, but the rest of the network makes it ${found}. ` +
        'Correct it or leave it out.',
    );
  }
  return value;
}

/** One value for each of `count` layers: those stated, or the usual ones with the last repeated. */
export function oneEach<T>(
  option: string,
  stated: T | readonly T[] | undefined,
  count: number,
  usual: readonly T[] = [],
): T[] {
  if (!Array.isArray(stated)) {
    const valueAt = (index: number): T => usual[Math.min(index, usual.length - 1)];
    return Array.from({ length: count }, (_, index) => (stated as T) ?? valueAt(index));
  }
  if (stated.length !== count) {
    throw new LimpidError(`${option} has ${stated.length} entries, but needs ${count}.`);
  }
  return stated as T[];
}

/** Builds a part, whose errors begin with one of its options, and completes that option's path. */
export function within<T>(section: string, build: () => T): T {
  try {
    return build();
  } catch (cause) {
    throw cause instanceof LimpidError
      ? new LimpidError(`${section}.${cause.message}`, { cause })
      : cause;
  }
}

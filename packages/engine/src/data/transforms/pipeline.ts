import { arrayOf, type DataSample, nameOf, type PixelArray } from '@limpid/core/contracts';
import type { BuildContext, ComponentConfig } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Transform } from '../dataset.js';

/** The names of one or more arrays. */
export const keyList = z.union([z.string().transform((key) => [key]), z.array(z.string()).min(1)]);

/** Builds a dataset's `pipeline` option into one transform. Errors name the step and the sample. */
export function buildPipeline(
  configs: readonly ComponentConfig[],
  context: BuildContext,
): Transform {
  const steps = configs.map((config, index) =>
    context.build('transform', config, 'pipeline', index),
  );

  return async (first, random) => {
    let sample = first;
    for (const [index, step] of steps.entries()) {
      try {
        sample = await step(sample, random);
      } catch (cause) {
        const place = `${configs[index].type} on ${nameOf(first)}`;
        throw cause instanceof LimpidError
          ? new LimpidError(`${place}: ${cause.message}`, { cause })
          : cause;
      }
    }
    return sample;
  };
}

/** A copy of a sample in which the named arrays are replaced by what `change` makes of them. */
export function mapArrays(
  sample: DataSample,
  keys: readonly string[],
  change: (pixels: PixelArray) => PixelArray,
): DataSample {
  const changed = Object.fromEntries(keys.map((key) => [key, change(arrayOf(sample, key))]));
  return { arrays: { ...sample.arrays, ...changed }, meta: sample.meta };
}

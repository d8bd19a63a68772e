/** What a trained SinGAN needs beside its weights: the size of each stage, and its share of noise. */
import { LimpidError } from '@limpid/fileio/base';
import { type StoredTensor, toFloat32 } from '@limpid/fileio/checkpoint';
import { load } from '@limpid/fileio/serialization';
import { z } from 'zod';

const LONGEST_SIDE = 8192;

const side = z.int().positive().max(LONGEST_SIDE);

export const samplingData = z
  .strictObject({
    /** The height and width of each trained stage, from the coarsest. */
    sizes: z.array(z.tuple([side, side])).min(1),
    noiseWeights: z.array(z.number()),
  })
  .refine(
    ({ sizes, noiseWeights }) => sizes.length === noiseWeights.length,
    'sizes and noise_weights must be equally long',
  );

export type SamplingData = z.output<typeof samplingData>;

const array = z.custom<StoredTensor>(
  (value) => typeof value === 'object' && value !== null && 'shape' in value && 'data' in value,
);
const pickled = z.object({
  fixed_noises: z.array(array.refine(({ shape }) => shape.length === 4)),
  noise_weights: z.array(z.union([z.number(), array.transform((value) => toFloat32(value)[0])])),
  curr_stage: z.int().nonnegative(),
});

/** Reads the pickle that `PickleDataHook` writes, here or in MMagic. Nothing in it is executed. */
export async function readSamplingData(uri: string): Promise<SamplingData> {
  const { data } = pickled.safeParse(await load(uri, { format: 'pickle' }));
  const stages = (data?.curr_stage ?? 0) + 1;
  const parsed = samplingData.safeParse({
    sizes: data?.fixed_noises.slice(0, stages).map(({ shape }) => shape.slice(2)),
    noiseWeights: data?.noise_weights.slice(0, stages),
  });

  if (parsed.data?.sizes.length !== stages) {
    throw new LimpidError(
      `${uri}: it is not SinGAN's sampling data, which has curr_stage, and fixed_noises and noise_weights for each stage up to it.`,
    );
  }
  return parsed.data;
}

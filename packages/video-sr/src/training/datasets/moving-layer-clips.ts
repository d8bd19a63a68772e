import type { PixelArray } from '@limpid/core/contracts';
import { imresize, stackFrames } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import { Footage, footageOptions } from '@limpid/flow/training';
import type { Random } from '@limpid/ops/random';
import { addNoise, compress, drawQuality, jpegOptions, noiseOptions } from '@limpid/sr/training';
import { z } from 'zod';

const MOST_CLIPS = 10_000_000;

const options = z
  .strictObject({
    name: z.string().default('MovingLayerClips'),
    ...footageOptions,
    length: z.int().positive().max(MOST_CLIPS).default(10_000),
    scale: z.int().positive(),
    jpeg: jpegOptions.optional(),
    noise: noiseOptions.optional(),
  })
  .refine(
    ({ size, scale }) => size.height % scale === 0 && size.width % scale === 0,
    'size must be a multiple of scale',
  );

type Options = z.output<typeof options>;

/** Clips from any photos: shapes cut from them move over a moving background. `size` is the truth's. */
export const movingLayerClips = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'MovingLayerClips',
  options,

  async create(given): Promise<Dataset> {
    const footage = await Footage.open(given);
    return {
      length: given.length,
      name: given.name,
      notes: footage.notes,
      async sample(index, random) {
        const truth = await footage.film(random);
        const inputs = await degrade(truth, given, random);
        return {
          arrays: { img: stackFrames(inputs), gt: stackFrames(truth) },
          meta: { key: String(index), scale: given.scale },
        };
      },
    };
  },
});

/** All the frames of a clip have one strength of each fault, as one camera would give them. */
async function degrade(
  frames: readonly PixelArray[],
  { scale, jpeg, noise }: Options,
  random: Random,
): Promise<PixelArray[]> {
  const quality = jpeg && random.chance(jpeg.prob) ? drawQuality(jpeg, random) : undefined;
  const sigma = noise && random.chance(noise.prob) ? random.uniform(...noise.sigma) : undefined;

  const reduced = frames
    .map((frame) => imresize(frame, 1 / scale))
    .map((frame) => (sigma === undefined ? frame : addNoise(frame, sigma, random)));
  return quality === undefined
    ? reduced
    : Promise.all(reduced.map((frame) => compress(frame, quality)));
}

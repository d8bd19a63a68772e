/** The generator's images as training draws them. */
import {
  broadcastTo,
  concat,
  detach,
  type Random,
  reshape,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  watch,
} from '@limpid/ops';

import {
  type Conditions,
  type Generator,
  type Growth,
  isStyleGenerator,
  sampleLabels,
  sampleNoise,
  type StyleGenerator,
} from '../../networks/generator.js';

/** Images with what their discriminator must be told. */
export interface Labelled {
  readonly images: Tensor4D;
  readonly conditions: Conditions;
}

export interface FakeSettings {
  readonly growth: Growth | undefined;
  /** In place of the generator's own. */
  readonly mixProb: number | undefined;
}

export interface FakeSource {
  /** With `tracksMean`, a style generator's stored mean latent follows the batch. */
  draw(count: number, random: Random, tracksMean?: boolean): Labelled;
  /** Only a style generator has it. It is what the path length regularizer asks for. */
  sampleWithLatents?(count: number, random: Random): { images: Tensor4D; latents: Tensor3D };
}

export function fakeSource(generator: Generator, { growth, mixProb }: FakeSettings): FakeSource {
  const conditionsFor = (count: number, random: Random): Conditions => ({
    labels: sampleLabels(generator, count, random),
    growth,
  });

  if (!isStyleGenerator(generator)) {
    return {
      draw(count, random) {
        const conditions = conditionsFor(count, random);
        const images = generator.call(sampleNoise(generator, count, random), conditions);
        return { images, conditions };
      },
    };
  }

  const mixed = (count: number, random: Random, tracksMean = false): [Tensor3D, Conditions] => {
    const conditions = conditionsFor(count, random);
    const map = (): Tensor2D => generator.map(sampleNoise(generator, count, random), conditions);
    const first = map();
    if (tracksMean) {
      generator.trackMeanLatent?.(detach(first));
    }
    const mixes = generator.numLatents > 1 && random.chance(mixProb ?? generator.mixProb);
    return [
      mixes ? crossOver(generator, first, map(), random) : rows(first, generator.numLatents),
      conditions,
    ];
  };

  return {
    draw(count, random, tracksMean) {
      const [latents, conditions] = mixed(count, random, tracksMean);
      return { images: generator.synthesize(latents, conditions), conditions };
    },
    sampleWithLatents(count, random) {
      const [mapped, conditions] = mixed(count, random);
      const latents = watch(mapped);
      return { images: generator.synthesize(latents, conditions), latents };
    },
  };
}

/** Style mixing (Karras et al., 2019): the layers from a random one on take the second latent. */
function crossOver(
  { numLatents }: StyleGenerator,
  first: Tensor2D,
  second: Tensor2D,
  random: Random,
): Tensor3D {
  const cut = random.integer(1, numLatents - 1);
  return concat([rows(first, cut), rows(second, numLatents - cut)], 1);
}

function rows(latents: Tensor2D, count: number): Tensor3D {
  const [batch, size] = latents.shape;
  return broadcastTo(reshape(latents, [batch, 1, size]), [batch, count, size]);
}

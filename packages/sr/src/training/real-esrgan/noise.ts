/** Noise for an image whose white is 1, with a value for each of the image's. */
import type { PixelArray } from '@limpid/core/contracts';
import { toBytes } from '@limpid/core/pixels';
import { firstAbove } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';

const WHITE = 255;
/** Counts further than this many deviations above the mean are too rare to be drawn. */
const TAIL = 8;

/** `sigma` is out of 255. */
export function gaussianNoise({ data }: PixelArray, sigma: number, random: Random): Float32Array {
  return new Float32Array(data.length).map(() => random.normal(0, sigma / WHITE));
}

/**
 * A sensor's shot noise, times `scale`. As in BasicSR and scikit-image, white stands for as many
 * photons as the image has distinct levels, rounded up to a power of two.
 */
export function poissonNoise(pixels: PixelArray, scale: number, random: Random): Float32Array {
  const { data: levels } = toBytes(pixels);
  const isPresent = new Uint8Array(WHITE + 1);
  levels.forEach((level) => (isPresent[level] = 1));
  const photons = 2 ** Math.ceil(Math.log2(isPresent.reduce((sum, one) => sum + one)));

  const distributions = Array.from(isPresent, (_, level) => cumulative((level / WHITE) * photons));
  return new Float32Array(levels.length).map((_, i) => {
    const caught = firstAbove(distributions[levels[i]], random.uniform());
    return scale * (caught / photons - levels[i] / WHITE);
  });
}

/** The chance of at most 0, 1, 2 and so on events, where `mean` are expected. */
function cumulative(mean: number): Float64Array {
  const totals = new Float64Array(Math.ceil(mean + TAIL * (Math.sqrt(mean) + 1)));
  let chance = Math.exp(-mean);
  let total = 0;
  for (let count = 0; count < totals.length; count++) {
    total += chance;
    totals[count] = total;
    chance *= mean / (count + 1);
  }
  return totals;
}

import { arrayOf, type DataSample, type PixelArray } from '@limpid/core/contracts';
import { allocateLike } from '@limpid/core/pixels';
import type { Random } from '@limpid/ops/random';

/**
 * Makes a square pair look like a window that hangs over the edge of an image, by a quarter of its side
 * or up to a half. The image is mirrored there, and so is its blur, which the network has to expect.
 */
export function mirrorEdge(sample: DataSample, random: Random): DataSample {
  const [side] = arrayOf(sample, 'img').shape;
  const overhang = Math.floor(side * (random.chance(0.7) ? 0.25 : random.uniform(0.25, 0.49)));
  const [isAcross, isAtStart] = [random.chance(0.5), random.chance(0.5)];
  const last = side - 1 - overhang;
  const sourceOf = (position: number): number =>
    isAtStart ? overhang + Math.abs(position - overhang) : last - Math.abs(position - last);

  const mirror = ({ shape, data }: PixelArray): PixelArray => {
    const channels = shape[2];
    const mirrored = allocateLike(data, data.length);
    for (let y = 0, o = 0; y < side; y++) {
      for (let x = 0; x < side; x++) {
        const from = (isAcross ? y * side + sourceOf(x) : sourceOf(y) * side + x) * channels;
        for (let channel = 0; channel < channels; channel++) {
          mirrored[o++] = data[from + channel];
        }
      }
    }
    return { shape, data: mirrored };
  };

  const [img, gt] = ['img', 'gt'].map((key) => mirror(arrayOf(sample, key)));
  return { ...sample, arrays: { ...sample.arrays, img, gt } };
}

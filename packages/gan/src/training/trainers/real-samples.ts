/** What a GAN reads from the samples of its dataset. */
import { arrayOf, type DataSample, nameOf, type PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

/** MMagic's pipelines call the image `gt`, and MMGeneration's `img`. */
export function realArrayOf(sample: DataSample): PixelArray {
  return arrayOf(sample, 'img' in sample.arrays && !('gt' in sample.arrays) ? 'img' : 'gt');
}

export function labelOf(sample: DataSample, numClasses: number): number {
  const label = sample.meta.gt_label;
  if (typeof label !== 'number' || !Number.isInteger(label) || label < 0 || label >= numClasses) {
    const found = label === undefined ? 'no gt_label' : `the gt_label ${JSON.stringify(label)}`;
    throw new LimpidError(
      `the generator has classes 0 to ${numClasses - 1}, but ${nameOf(sample)} has ${found}.`,
    );
  }
  return label;
}

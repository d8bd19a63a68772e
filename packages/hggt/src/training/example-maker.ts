import type { Batch } from '@limpid/core/contracts';
import { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { concat, type Random, slice, split, type Tensor4D } from '@limpid/ops';
import {
  degradeOnce,
  degradeTwice,
  type Example,
  PairPool,
  tensorOf,
  unsharpMask,
} from '@limpid/sr/training';
import { z } from 'zod';

import { firstPassOptions, secondPassOptions } from './degradation-options.js';
import { changeMap, refineMap } from './losses/negative-loss.js';

/** The channels of the ground truth, the negative version and its weight, as the pool holds them. */
const WITH_NEGATIVE = [3, 3, 1];

export const exampleOptions = firstPassOptions.extend({
  scale: z.int().positive().default(4),
  gtSize: z.int().positive().default(256),
  queueSize: z.int().positive().default(144),
  /** Degrades twice, as Real-ESRGAN does. */
  secondPass: secondPassOptions.optional(),
  /** What is taken from the sharpened ground truth. For `input`, that is before degrading. */
  sharpen: z.array(z.enum(['input', 'pixel', 'perceptual', 'adversarial'])).default([]),
});

type Options = z.output<typeof exampleOptions>;

export interface GuidedExample extends Example {
  /** Never sharpened. */
  readonly gt: Tensor4D;
  readonly negative?: { readonly images: Tensor4D; readonly weight: Tensor4D };
}

/** Degrades a batch's originals, crops them with their ground truths, and mixes them with earlier ones. */
export class ExampleMaker extends Module<[Batch, Random], GuidedExample> {
  private readonly pool: PairPool;
  private readonly options: Options;
  private readonly hasNegatives: boolean;

  constructor(options: Options, { hasNegatives }: { hasNegatives: boolean }) {
    super();
    const { queueSize, gtSize, scale } = options;
    const channels = hasNegatives ? WITH_NEGATIVE.reduce((a, b) => a + b) : 3;
    this.pool = new PairPool(queueSize, gtSize / scale, gtSize, channels);
    this.options = options;
    this.hasNegatives = hasNegatives;
  }

  protected forward(batch: Batch, random: Random): GuidedExample {
    const { gtSize, scale, sharpen } = this.options;
    this.check(batch);
    const original = tensorOf(batch, 'original' in batch.tensors ? 'original' : 'gt');
    const degraded = this.degrade(original, batch, random);

    const side = gtSize / scale;
    const [top, left] = [1, 2].map((axis) => random.integer(0, degraded.shape[axis] - side));
    const cut = (x: Tensor4D, zoom: number): Tensor4D =>
      slice(x, [0, top * zoom, left * zoom, 0], [x.shape[0], side * zoom, side * zoom, 3]);
    const cropOf = (key: string): Tensor4D => cut(tensorOf(batch, key), scale);

    const truths = [cropOf('gt'), ...(this.hasNegatives ? weighNegatives(batch, cropOf) : [])];
    const traded = this.pool.call({ img: cut(degraded, 1), gt: concat(truths) }, random);
    const [gt, images, weight] = this.hasNegatives ? split(traded.gt, WITH_NEGATIVE) : [traded.gt];

    let sharpened: Tensor4D | undefined;
    const targetOf = (loss: keyof Example): Tensor4D =>
      sharpen.includes(loss) ? (sharpened ??= unsharpMask(gt)) : gt;
    return {
      input: traded.img,
      gt,
      pixel: targetOf('pixel'),
      perceptual: targetOf('perceptual'),
      adversarial: targetOf('adversarial'),
      ...(this.hasNegatives && { negative: { images, weight } }),
    };
  }

  private degrade(original: Tensor4D, { tensors }: Batch, random: Random): Tensor4D {
    const { scale, secondPass: second, sharpen } = this.options;
    // A remainder would stretch the input against its ground truth.
    const [count, ...sides] = original.shape;
    const [height, width] = sides.map((side) => side - (side % scale));
    const trimmed = slice(original, [0, 0, 0, 0], [count, height, width, 3]);
    const source = sharpen.includes('input') ? unsharpMask(trimmed) : trimmed;

    const kernels = { first: tensors.kernel1, second: tensors.kernel2, sinc: tensors.sinc_kernel };
    return second
      ? degradeTwice(source, kernels, { scale, first: this.options, second }, random)
      : degradeOnce(source, kernels.first, this.options, random);
  }

  private check(batch: Batch): void {
    const { gtSize, secondPass } = this.options;
    const needs = [
      ['kernel1', true, 'blur kernels', "one of HGGT's, such as OneStageDegradation_DF2K_Dataset"],
      ['kernel2', secondPass, 'kernels for a second pass', 'a TwoStageDegradation dataset'],
      ['negative', this.hasNegatives, 'negative versions for neg_opt', 'PosNegGTPosNeg_Dataset'],
    ] as const;
    for (const [key, isNeeded, what, dataset] of needs) {
      if (isNeeded && !(key in batch.tensors)) {
        throw new LimpidError(`the dataset gives no ${what}. Use ${dataset}.`);
      }
    }

    const [, height, width] = tensorOf(batch, 'gt').shape;
    if (Math.min(height, width) < gtSize) {
      throw new LimpidError(
        `the model's gt_size is ${gtSize}, but the dataset gives ${width}×${height} pixels. Lower it.`,
      );
    }
  }
}

/** The cropped negative versions, and the weight of each of their pixels. */
function weighNegatives({ samples }: Batch, cropOf: (key: string) => Tensor4D): Tensor4D[] {
  const original = cropOf('original');
  const [negative, rival] = ['negative', 'rival'].map((key) => ({
    images: cropOf(key),
    votes: samples.map(({ meta }) => Number(meta[`${key}_votes`])),
  }));
  return [negative.images, refineMap(changeMap(original, negative), changeMap(original, rival))];
}

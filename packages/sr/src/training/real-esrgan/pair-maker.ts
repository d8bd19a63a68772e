import type { Batch } from '@limpid/core/contracts';
import { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { type Random, slice, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { type Example, tensorOf } from '../trainers/example.js';
import { degradationOptions, degrade } from './degrade.js';
import { unsharpMask } from './filters.js';
import { type PairBatch, PairPool } from './pair-pool.js';

export const pairMakerOptions = degradationOptions
  .extend({
    gtSize: z.int().positive().default(256),
    queueSize: z.int().positive().default(180),
    /** With `false` the dataset gives the pairs, and only their targets are sharpened. */
    highOrderDegradation: z.boolean().default(true),
  })
  .refine(({ gtSize, scale }) => gtSize % scale === 0, 'gt_size must be a multiple of scale');

type Options = z.output<typeof pairMakerOptions>;

/** What is taken from the sharpened ground truth. For `input`, that is before degrading. */
export type Sharpening = Readonly<Record<keyof Example, boolean>>;

/** Turns a batch of ground truth into what Real-ESRGAN trains on. */
export class PairMaker extends Module<[Batch, Random], Example> {
  private readonly pool: PairPool | undefined;
  private readonly options: Options;
  private readonly sharpens: Sharpening;

  constructor(options: Options, sharpens: Sharpening) {
    super();
    const { highOrderDegradation, queueSize, gtSize, scale } = options;
    this.pool = highOrderDegradation ? new PairPool(queueSize, gtSize / scale, gtSize) : undefined;
    this.options = options;
    this.sharpens = sharpens;
  }

  protected forward(batch: Batch, random: Random): Example {
    const { img, gt } = this.pool
      ? this.pool.call(this.synthesise(batch, random), random)
      : { img: tensorOf(batch, 'img'), gt: tensorOf(batch, 'gt') };

    let sharpened: Tensor4D | undefined;
    const targetOf = (loss: keyof Example): Tensor4D =>
      this.sharpens[loss] ? (sharpened ??= unsharpMask(gt)) : gt;
    return {
      input: img,
      pixel: targetOf('pixel'),
      perceptual: targetOf('perceptual'),
      adversarial: targetOf('adversarial'),
    };
  }

  private synthesise(batch: Batch, random: Random): PairBatch {
    const { gtSize, scale } = this.options;
    const gt = tensorOf(batch, 'gt');
    const [count, height, width, channels] = gt.shape;
    const { kernel1: first, kernel2: second, sinc_kernel: sinc } = batch.tensors;
    if (!('kernel1' in batch.tensors)) {
      throw new LimpidError(
        'the dataset gives no blur kernels. Use RealESRGANDataset, or for ready-made pairs set high_order_degradation to false.',
      );
    }
    if (Math.min(height, width) < gtSize) {
      throw new LimpidError(
        `the model's gt_size is ${gtSize}, but the dataset gives ${width}×${height} pixels. Lower it, or raise the dataset's crop_pad_size.`,
      );
    }

    const source = this.sharpens.input ? unsharpMask(gt) : gt;
    const img = degrade(source, { first, second, sinc }, this.options, random);

    const side = gtSize / scale;
    const [top, left] = [1, 2].map((axis) => random.integer(0, img.shape[axis] - side));
    return {
      img: slice(img, [0, top, left, 0], [count, side, side, channels]),
      gt: slice(gt, [0, top * scale, left * scale, 0], [count, gtSize, gtSize, channels]),
    };
  }
}

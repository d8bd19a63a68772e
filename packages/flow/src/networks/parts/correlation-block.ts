import { Module } from '@limpid/core/nn';
import { correlation, div, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { type ActCfg, activate } from './layer-options.js';
import { partType } from './options.js';

const FARTHEST_DISPLACEMENT = 32;

/** MMCV's `Correlation`, between single pixels. */
export const corrCfg = z.strictObject({
  type: partType('Correlation'),
  maxDisplacement: z.int().min(0).max(FARTHEST_DISPLACEMENT).default(1),
  dilationPatch: z.int().positive().default(1),
  stride: z.literal(1).default(1),
  kernelSize: z.literal(1).optional(),
  dilation: z.literal(1).optional(),
  padding: z.literal(0).optional(),
});

/** For a decoder that can enlarge a volume of half the size. */
export const stridedCorrCfg = corrCfg.extend({ stride: z.literal([1, 2]).default(1) });

interface CorrelationBlockOptions {
  readonly corrCfg: z.output<typeof stridedCorrCfg>;
  readonly actCfg: ActCfg | null;
  /** Takes the mean over the channels, in place of the sum. */
  readonly scaled: boolean;
}

/** A cost volume and its activation. */
export class CorrelationBlock extends Module<[first: Tensor4D, second: Tensor4D]> {
  readonly outputs: number;
  readonly stride: number;
  private readonly options: CorrelationBlockOptions;

  constructor(options: CorrelationBlockOptions) {
    super();
    this.options = options;
    this.stride = options.corrCfg.stride;
    this.outputs = (2 * options.corrCfg.maxDisplacement + 1) ** 2;
  }

  protected forward(first: Tensor4D, second: Tensor4D): Tensor4D {
    const { corrCfg, actCfg, scaled } = this.options;
    const { maxDisplacement, dilationPatch, stride } = corrCfg;
    const costs = correlation(first, second, { maxDisplacement, dilationPatch, stride });
    return activate(scaled ? div(costs, first.shape[3]) : costs, actCfg);
  }
}

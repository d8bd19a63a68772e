import { Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { reshape, type Tensor2D, type Tensor4D } from '@limpid/ops';
import type { z } from 'zod';

import { normConfig } from '../blocks/conv-block.js';
import type { Conditions } from '../generator.js';
import { buildStages, type Stage, stageOptions } from './stage.js';

const options = stageOptions.extend({ normCfg: normConfig.nullable().default({ type: 'BN' }) });

/**
 * A critic for each scale, which gives a row with the score of every patch of an image. As in MMagic,
 * the `scale` of its growth is the number of a stage, and not a size.
 */
export class SinGANMultiScaleDiscriminator extends Module<[Tensor4D, Conditions?], Tensor2D> {
  readonly blocks: readonly Stage[];
  /** The side of a patch, and so of the smallest image that has a score. */
  readonly patchSide: number;

  constructor(given: z.input<typeof options>) {
    super();
    const { normCfg, ...rest } = options.parse(given);
    this.blocks = buildStages({ ...rest, outChannels: 1, norm: normCfg });
    this.patchSide = 1 + rest.numLayers * (rest.kernelSize - 1 - 2 * rest.padding);
  }

  protected forward(images: Tensor4D, { growth }: Conditions = {}): Tensor2D {
    const stage = this.blocks[growth?.scale ?? this.blocks.length - 1];
    return reshape(stage.call(images), [images.shape[0], -1]);
  }
}

export const sinGanDiscriminator = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'SinGANMultiScaleDiscriminator',
  options,
  create: (given) => new SinGANMultiScaleDiscriminator(given),
});

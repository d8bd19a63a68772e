import {
  type Architecture,
  hasLayer,
  optionsOf,
  type Shapes,
  weightsOf,
} from '@limpid/core/weights';

import { HEAD_FEATURES } from '../swin-ir/heads.js';
import { gridOf, hiddenWidthOf, type Options, swinIrOptions } from '../swin-ir/options.js';
import { SwinIR } from '../swin-ir/swin-ir.js';
import { describe, measureShuffles } from './measuring.js';

/**
 * In windows. SwinIR sees half a window further with every block, which is too far to give a tile.
 * The authors' own tiles share two windows on each side.
 */
const TILING = { size: 24, overlap: 3 };

/** The authors' JPEG models, and no others, have windows of 7 and work on values up to 255. */
const JPEG_WINDOW = 7;

const blocksOf = (group: number): string => `layers.${group}.residual_group.blocks`;
const tableOf = (group: number): string => `${blocksOf(group)}.0.attn.relative_position_bias_table`;
const FIRST = `${blocksOf(0)}.0`;

export const swinIr: Architecture = {
  name: 'SwinIR',
  aliases: ['SwinIRNet'],
  signature: [
    ...weightsOf('conv_first', `${FIRST}.attn.qkv`, `${FIRST}.mlp.fc1`, 'norm'),
    tableOf(0),
  ],

  measure(shapes, stated) {
    const [embedDim, channels] = shapes.of('conv_first.weight', 4);
    const [hiddenWidth] = shapes.of(`${FIRST}.mlp.fc1.weight`, 2);
    const window = measureWindow(shapes);
    const groups = listGroups(shapes, embedDim);
    const head = measureHead(shapes, channels);

    const config = {
      window_size: window,
      img_size: measureCrop(shapes, window),
      img_range: window === JPEG_WINDOW && head.upsampler === '' ? 255 : 1,
      mlp_ratio: ratioOf(hiddenWidth, embedDim),
      ...stated,
      type: 'basicsr.SwinIR',
      in_chans: channels,
      embed_dim: embedDim,
      depths: groups.map(({ length }) => length),
      num_heads: groups.map((_, group) => shapes.of(tableOf(group), 2)[1]),
      qkv_bias: groups.flat().some((block) => shapes.has(`${block}.attn.qkv.bias`)),
      patch_norm: hasLayer(shapes, 'patch_embed.norm'),
      resi_connection: hasLayer(shapes, 'conv_after_body.0') ? '3conv' : '1conv',
      ...head,
    };
    const options = optionsOf(swinIrOptions, config);
    expectSizes(shapes, groups, options);

    const tiling = { size: TILING.size * window, overlap: TILING.overlap * window };
    return {
      config,
      descriptor: describe(
        config.upscale,
        { numInCh: channels, numOutCh: channels },
        tiling,
        window,
      ),
      create: () => new SwinIR(options),
    };
  },
};

/** The key of each block, group by group. */
function listGroups(shapes: Shapes, width: number): string[][] {
  const groups: string[][] = [];
  for (let group = 0, count = shapes.lengthOf('layers'); group < count; group++) {
    const blocks: string[] = [];
    for (let index = 0, depth = shapes.lengthOf(blocksOf(group)) || 1; index < depth; index++) {
      blocks.push(`${blocksOf(group)}.${index}`);
      shapes.expect(`${blocks[index]}.attn.qkv.weight`, [3 * width, width]);
    }
    groups.push(blocks);
  }
  return groups;
}

function measureWindow(shapes: Shapes): number {
  const window = (Math.sqrt(shapes.of(tableOf(0), 2)[0]) + 1) / 2;
  return Number.isInteger(window)
    ? window
    : shapes.refuse(tableOf(0), '[(2 × window − 1)², heads]');
}

/** A whole state dict has a mask for the training crop, unless that was one window. */
function measureCrop(shapes: Shapes, window: number): number {
  const second = `${blocksOf(0)}.1`;
  if (shapes.has(`${second}.attn_mask`)) {
    return window * Math.ceil(Math.sqrt(shapes.of(`${second}.attn_mask`, 3)[0]));
  }
  return shapes.has(`${second}.attn.relative_position_index`) ? window : 8 * window;
}

/** A ratio that gives the hidden width back when its product is rounded down. */
function ratioOf(hiddenWidth: number, width: number): number {
  const ratio = hiddenWidth / width;
  return ratio * width >= hiddenWidth ? ratio : (hiddenWidth + 0.5) / width;
}

function measureHead(shapes: Shapes, channels: number): { upsampler: string; upscale: number } {
  if (hasLayer(shapes, 'conv_up1')) {
    return { upsampler: 'nearest+conv', upscale: hasLayer(shapes, 'conv_up2') ? 4 : 2 };
  }
  if (hasLayer(shapes, 'conv_before_upsample.0')) {
    return { upsampler: 'pixelshuffle', upscale: measureShuffles(shapes, HEAD_FEATURES) };
  }
  if (!hasLayer(shapes, 'upsample.0')) {
    return { upsampler: '', upscale: 1 };
  }

  const [outputs, width] = shapes.of('upsample.0.weight', 4);
  const upscale = Math.sqrt(outputs / channels);
  if (!Number.isInteger(upscale)) {
    shapes.refuse('upsample.0.weight', `[${channels} × scale², ${width}, 3, 3]`);
  }
  return { upsampler: 'pixelshuffledirect', upscale };
}

/** These sizes may have been stated, so they are checked before anything is built to them. */
function expectSizes(shapes: Shapes, groups: readonly string[][], options: Options): void {
  const offsets = (2 * gridOf(options).size - 1) ** 2;
  for (const [group, blocks] of groups.entries()) {
    for (const block of blocks) {
      shapes.expect(`${block}.attn.relative_position_bias_table`, [
        offsets,
        options.numHeads[group],
      ]);
      shapes.expect(`${block}.mlp.fc1.weight`, [hiddenWidthOf(options), options.embedDim]);
    }
  }
}

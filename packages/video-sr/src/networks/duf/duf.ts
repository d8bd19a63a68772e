import { BatchNorm2d, chain, Conv3d } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  add,
  matMul,
  pixelShuffle,
  relu,
  reshape,
  softmax,
  stack,
  type Tensor4D,
  unfold,
} from '@limpid/ops';
import { z } from 'zod';

import { type Clip, WindowNetwork } from '../video-network.js';
import { checkWindow } from '../window-shape.js';
import { convolve, DenseLayer } from './dense-layer.js';

/** By the number of layers: how many dense layers keep all seven frames, and what each adds. */
export const DEPTHS = {
  16: { blocks: 3, growth: 32 },
  28: { blocks: 9, growth: 16 },
  52: { blocks: 21, growth: 16 },
} as const;

export const dufOptions = z.strictObject({
  scale: z.int().positive().default(4),
  numLayer: z.literal([16, 28, 52]).default(52),
  /** Gives the norms the constants of the authors' TensorFlow code, which their weights need. */
  adaptOfficialWeights: z.boolean().default(false),
});

export type DUFOptions = z.input<typeof dufOptions>;

const FRAMES = 7;
const COLOURS = 3;
const FILTER_SIDE = 5;
const TAPS = FILTER_SIDE ** 2;
const STEM_WIDTH = 64;
export const HEAD_WIDTH = 256;
const FILTER_HEAD_WIDTH = 512;
const OFFICIAL_NORM = { epsilon: 1e-3, momentum: 1e-3 };

/**
 * Dynamic upsampling filters (Jo et al., 2018). With no alignment, it predicts from seven frames a
 * filter for each output pixel, to apply to the middle frame, and a residue.
 */
export class DUF extends WindowNetwork {
  readonly frames = FRAMES;
  readonly centre = (FRAMES - 1) / 2;

  private readonly conv3d1: Conv3d;
  private readonly keeping: DenseLayer[];
  private readonly shortening: DenseLayer[];
  private readonly bn3d2: BatchNorm2d;
  private readonly conv3d2: Conv3d;
  private readonly conv3dR1: Conv3d;
  private readonly conv3dR2: Conv3d;
  private readonly conv3dF1: Conv3d;
  private readonly conv3dF2: Conv3d;
  private readonly scale: number;

  constructor(given: DUFOptions = {}) {
    super();
    const { scale, numLayer, adaptOfficialWeights } = dufOptions.parse(given);
    const { blocks, growth } = DEPTHS[numLayer];
    const norm = adaptOfficialWeights ? OFFICIAL_NORM : {};
    const widthAfter = (layers: number): number => STEM_WIDTH + layers * growth;

    this.conv3d1 = new Conv3d(COLOURS, STEM_WIDTH, [1, 3, 3]);
    const dense = Array.from(
      { length: blocks + this.centre },
      (_, i) => new DenseLayer({ channels: widthAfter(i), growth, shortens: i >= blocks, norm }),
    );
    this.keeping = dense.slice(0, blocks);
    this.shortening = dense.slice(blocks);
    this.bn3d2 = new BatchNorm2d(widthAfter(dense.length), norm);
    this.conv3d2 = new Conv3d(widthAfter(dense.length), HEAD_WIDTH, [1, 3, 3]);
    this.conv3dR1 = new Conv3d(HEAD_WIDTH, HEAD_WIDTH, 1);
    this.conv3dR2 = new Conv3d(HEAD_WIDTH, COLOURS * scale ** 2, 1);
    this.conv3dF1 = new Conv3d(HEAD_WIDTH, FILTER_HEAD_WIDTH, 1);
    this.conv3dF2 = new Conv3d(FILTER_HEAD_WIDTH, TAPS * scale ** 2, 1);
    this.scale = scale;
  }

  protected forward(window: Clip): Tensor4D {
    checkWindow('DUF', window, this.frames);
    const middle = window[this.centre];
    const [, height, width] = middle.shape;

    const features = chain(reshape(stack(window, 1), [-1, height, width, COLOURS]), [
      (x) => convolve(this.conv3d1, x),
      ...this.keeping.map((layer) => (x: Tensor4D) => layer.call(x, FRAMES)),
      ...this.shortening.map((layer, i) => (x: Tensor4D) => layer.call(x, FRAMES - 2 * i)),
      this.bn3d2,
      (x) => relu(convolve(this.conv3d2, relu(x))),
    ]);
    const residue = convolve(this.conv3dR2, relu(convolve(this.conv3dR1, features)));
    const filters = convolve(this.conv3dF2, relu(convolve(this.conv3dF1, features)));

    const patches = unfold(middle, FILTER_SIDE, { padding: (FILTER_SIDE - 1) / 2 });
    const filtered = matMul(
      reshape(patches, [-1, COLOURS, TAPS]),
      softmax(reshape(filters, [-1, TAPS, this.scale ** 2]), 1),
    );
    return pixelShuffle(add(residue, reshape(filtered, residue.shape)), this.scale);
  }

  protected override fields(): (readonly [string, unknown])[] {
    return [...super.fields()].flatMap(([name, value]): (readonly [string, unknown])[] => {
      if (value === this.shortening) {
        return this.shortening.map((layer, i) => [`dense_block2.temporal_reduce${i + 1}`, layer]);
      }
      return [[value === this.keeping ? 'dense_block1.dense_blocks' : name, value]];
    });
  }
}

export const duf = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'DUF',
  options: dufOptions,
  create: (given) => new DUF(given),
});

import { BatchNorm2d, chain, Conv2d, Module } from '@limpid/core/nn';
import { concat, interpolate, leakyRelu, sigmoid, slice, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { NonLocalBlock } from './non-local.js';

const LEVELS = 5;
const FIRST_NON_LOCAL_LEVEL = 2;
const SKIP_WIDTH = 16;
const LEAK = 0.2;

/** The deepest level must keep two pixels a side, to pool and to normalise. */
export const SMALLEST_PRIOR_SIDE = 2 ** (LEVELS + 1);

export const imageDipOptions = z.strictObject({
  inputNc: z.int().positive().max(1024).default(8),
  outputNc: z.literal(3).default(3),
  /** The channels of every level. The original has this fixed. */
  width: z.int().positive().max(1024).default(128),
});

/** A convolution, batch normalisation and a leaky ReLU. */
class Unit extends Module {
  private readonly conv: Conv2d;
  private readonly norm: BatchNorm2d;

  constructor(inputs: number, outputs: number, kernel: number, stride = 1) {
    super();
    this.conv = new Conv2d(inputs, outputs, kernel, { stride });
    this.norm = new BatchNorm2d(outputs);
  }

  /** Its keys where it starts at `position` of the original's flat list of layers. */
  fieldsAt(prefix: string, position: number): [string, unknown][] {
    return [
      [`${prefix}${position}.0`, this.conv],
      [`${prefix}${position + 1}`, this.norm],
    ];
  }

  protected forward(x: Tensor4D): Tensor4D {
    return chain(x, [this.conv, this.norm, (y) => leakyRelu(y, LEAK)]);
  }
}

class Level extends Module {
  private readonly skip: Unit;
  private readonly down: Unit;
  private readonly nonLocal: NonLocalBlock | undefined;
  private readonly refine: Unit;
  private readonly deeper: Level | undefined;
  private readonly norm: BatchNorm2d;
  private readonly merge: Unit;
  private readonly mix: Unit;

  constructor(inputs: number, width: number, depth: number) {
    super();
    this.skip = new Unit(inputs, SKIP_WIDTH, 1);
    this.down = new Unit(inputs, width, 3, 2);
    this.nonLocal = depth >= FIRST_NON_LOCAL_LEVEL ? new NonLocalBlock(width) : undefined;
    this.refine = new Unit(width, width, 3);
    this.deeper = depth + 1 < LEVELS ? new Level(width, width, depth + 1) : undefined;
    this.norm = new BatchNorm2d(SKIP_WIDTH + width);
    this.merge = new Unit(SKIP_WIDTH + width, width, 3);
    this.mix = new Unit(width, width, 1);
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [
      ...[this.down, this.nonLocal, this.refine, this.deeper].filter((part) => part !== undefined),
      (deep) => enlargeTo(deep, input),
      (deep) => concat([this.skip.call(input), deep]),
      this.norm,
      this.merge,
      this.mix,
    ]);
  }

  protected override fields(): [string, unknown][] {
    const refineAt = this.nonLocal ? 5 : 4;
    return [
      ...this.skip.fieldsAt('1.0.', 1),
      ...this.down.fieldsAt('1.1.', 1),
      ['1.1.4', this.nonLocal],
      ...this.refine.fieldsAt('1.1.', refineAt),
      [`1.1.${refineAt + 3}`, this.deeper],
      ['2', this.norm],
      ...this.merge.fieldsAt('', 3),
      ...this.mix.fieldsAt('', 6),
    ];
  }
}

/** Doubles the size, less the row or column that halving an odd side added. */
function enlargeTo(x: Tensor4D, { shape: [, height, width] }: Tensor4D): Tensor4D {
  const doubled = interpolate(x, { scale: 2, mode: 'bilinear' });
  return doubled.shape[1] === height && doubled.shape[2] === width
    ? doubled
    : slice(doubled, [0, 0, 0, 0], [x.shape[0], height, width, x.shape[3]]);
}

/**
 * A deep image prior (Ulyanov et al., 2018): an untrained U-Net from noise to a picture, which is
 * fitted to one photo. It stays in training mode.
 */
export class ImageDIP extends Module {
  readonly noiseChannels: number;
  private readonly levels: Level;
  private readonly toColours: Conv2d;

  constructor(given: z.input<typeof imageDipOptions> = {}) {
    super();
    const { inputNc, outputNc, width } = imageDipOptions.parse(given);
    this.noiseChannels = inputNc;
    this.levels = new Level(inputNc, width, 0);
    this.toColours = new Conv2d(width, outputNc, 1);
  }

  protected forward(noise: Tensor4D): Tensor4D {
    return chain(noise, [this.levels, this.toColours, sigmoid]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ['model', this.levels],
      ['model.9.0', this.toColours],
    ];
  }
}

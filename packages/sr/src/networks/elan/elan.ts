import { chain, Conv2d, Module, PixelShuffle, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, pad, slice, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { Windows } from '../swin-ir/windows.js';
import { DIV2K_MEAN, fitsChannels, PER_CHANNEL, WorkingRange } from '../working-range.js';
import { ElanBlock, type Windowing } from './blocks.js';

export const elanOptions = z
  .strictObject({
    scale: z.int().positive().default(1),
    imgRange: z.number().positive().default(255),
    colors: z.int().positive().default(3),
    windowSizes: z.array(z.int().positive().max(64)).length(3).default([4, 8, 16]),
    /** The number of attention layers. */
    mElan: z.int().positive().default(36),
    cElan: z.int().positive().multipleOf(3).default(180),
    /** How many further layers share each attention. */
    nShare: z.int().nonnegative().default(0),
    rExpand: z.int().positive().default(2),
    rgbMean: z.array(z.number()).default(DIV2K_MEAN),
  })
  .refine(({ rgbMean, colors }) => fitsChannels(rgbMean, colors), {
    path: ['rgbMean'],
    error: PER_CHANNEL,
  })
  .refine(({ mElan, nShare }) => mElan > nShare, {
    path: ['nShare'],
    error: 'must be less than m_elan',
  });

export type ELANOptions = z.input<typeof elanOptions>;

/** The efficient long-range attention network (Zhang et al., 2022), as HGGT spells it. */
export class ELAN extends Module {
  private readonly head: Sequential;
  private readonly body: ElanBlock[];
  private readonly tail: Sequential;
  private readonly range: WorkingRange;
  private readonly windowSizes: readonly number[];
  private readonly scale: number;

  constructor(given: ELANOptions = {}) {
    super();
    const { scale, imgRange, colors, windowSizes, mElan, cElan, nShare, rExpand, rgbMean } =
      elanOptions.parse(given);
    const layers = 1 + nShare;

    this.head = new Sequential([new Conv2d(colors, cElan, 3)]);
    this.body = Array.from(
      { length: Math.floor(mElan / layers) },
      () => new ElanBlock(cElan, rExpand, layers),
    );
    this.tail = new Sequential([
      new Conv2d(cElan, colors * scale ** 2, 3),
      new PixelShuffle(scale),
    ]);
    this.range = new WorkingRange(rgbMean, [imgRange]);
    this.windowSizes = windowSizes;
    this.scale = scale;
  }

  protected forward(input: Tensor4D): Tensor4D {
    const [count, height, width, colors] = input.shape;
    const multiple = commonMultiple(this.windowSizes);
    const [below, right] = [height, width].map((side) => (multiple - (side % multiple)) % multiple);

    return chain(input, [
      (x) => this.range.enter(pad(x, [0, right, 0, below], { mode: 'reflect' })),
      this.head,
      (x) => add(x, this.deepen(x)),
      this.tail,
      (x) => slice(x, [0, 0, 0, 0], [count, height * this.scale, width * this.scale, colors]),
      (x) => this.range.leave(x),
    ]);
  }

  private deepen(shallow: Tensor4D): Tensor4D {
    const [plain, shifted] = [0, 0.5].map((share) =>
      this.windowSizes.map((size) => windowingOf(shallow, size, share * size)),
    );
    const steps = this.body.map(
      (block, index) => (x: Tensor4D) => block.call(x, index % 2 === 0 ? plain : shifted),
    );
    return chain(shallow, steps);
  }
}

/** Upstream rolls an odd window one pixel further out than back, and its weights learn that. */
function windowingOf(x: Tensor4D, size: number, shift: number): Windowing {
  const at = (whole: number): Windows => new Windows(x, { size, shift: whole, isMasked: false });
  const cut = at(Math.ceil(shift));
  return { cut, joined: Number.isInteger(shift) ? cut : at(Math.floor(shift)) };
}

/** The least number that all of `sizes` divide. */
export function commonMultiple(sizes: readonly number[]): number {
  const divisor = (a: number, b: number): number => (b === 0 ? a : divisor(b, a % b));
  return sizes.reduce((a, b) => (a * b) / divisor(a, b));
}

export const elan = defineComponent({
  kind: 'network',
  scope: 'hggt',
  name: 'ELAN',
  options: elanOptions,
  create: (given) => new ELAN(given),
});

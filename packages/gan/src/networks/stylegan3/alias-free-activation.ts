import { chain, derivedBuffer, Module } from '@limpid/core/nn';
import {
  clamp,
  concat,
  leakyRelu,
  narrow,
  type Padding,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  upfirdn2d,
  type Variable,
} from '@limpid/ops';

import { LEAK, RECTIFIER_GAIN } from '../layers/equalised.js';
import { type FilterDesign, lowPass, radialLowPass } from './filters.js';
import type { SynthesisOptions } from './options.js';
import type { Signal } from './signals.js';

/** The enlarged image is made for a few channels at a time, to about this many values. */
const MOST_VALUES = 2 ** 22;
const CHANNEL_STEP = 16;

/** A leaky ReLU at a higher sampling rate, so that the frequencies that it adds can be removed. */
export class AliasFreeActivation extends Module {
  readonly upFilter: Variable | undefined;
  readonly downFilter: Variable | undefined;

  private readonly up: number;
  private readonly down: number;
  private readonly upTaps: readonly number[];
  /** A radial filter is not separable, and has none. */
  private readonly downTaps: readonly number[] | undefined;
  private readonly padding: Padding;
  private readonly limit: number | null;

  /** It takes the image of `from` after a convolution has widened it. */
  constructor(from: Signal, to: Signal, options: SynthesisOptions, isRadial: boolean) {
    super();
    const samplingRate = Math.max(from.samplingRate, to.samplingRate) * options.lreluUpsampling;
    const design = ({ cutoff, width }: Signal, factor: number): FilterDesign => {
      const taps = factor > 1 ? options.filterSize * factor : 1;
      return { taps, cutoff, width, samplingRate };
    };
    this.up = samplingRate / from.samplingRate;
    this.down = samplingRate / to.samplingRate;
    const [rising, falling] = [design(from, this.up), design(to, this.down)];

    const upTaps = rising.taps > 1 ? lowPass(rising) : [1];
    if (rising.taps > 1) {
      this.upFilter = derivedBuffer(() => tensor(upTaps, [rising.taps]));
    }
    // A leaky ReLU commutes with its gain, which so goes with the one that makes up for the zeros.
    this.upTaps = upTaps.map((tap) => tap * this.up * Math.sqrt(RECTIFIER_GAIN));

    if (falling.taps === 1) {
      this.downTaps = [1];
    } else if (isRadial) {
      const shape = [falling.taps, falling.taps];
      this.downFilter = derivedBuffer(() => tensor(radialLowPass(falling), shape));
    } else {
      const taps = lowPass(falling);
      this.downTaps = taps;
      this.downFilter = derivedBuffer(() => tensor(taps, [falling.taps]));
    }

    const needed = (to.size - 1) * this.down + rising.taps + falling.taps - 1;
    const missing = needed - (from.size + options.convKernel - 1) * this.up;
    const before = Math.floor((missing + this.up) / 2);
    this.padding = [before, missing - before, before, missing - before];
    this.limit = options.convClamp;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const channels = x.shape[3];
    const fitting = MOST_VALUES / ((x.size / channels) * this.up ** 2);
    const step = CHANNEL_STEP * Math.ceil(fitting / CHANNEL_STEP);
    if (step >= channels) {
      return this.activate(x);
    }

    const parts = Array.from({ length: Math.ceil(channels / step) }, (_, part) => {
      const count = Math.min(step, channels - part * step);
      return chain(x, [(all) => narrow(all, 3, part * step, count), (some) => this.activate(some)]);
    });
    return concat(parts);
  }

  private activate(input: Tensor4D): Tensor4D {
    const { up, down, padding, limit } = this;
    const downFilter = this.downTaps ?? (this.downFilter as Tensor as Tensor2D);
    return chain(input, [
      (x) => upfirdn2d(x, this.upTaps, { up, padding }),
      (x) => leakyRelu(x, LEAK),
      (x) => (limit === null ? x : clamp(x, -limit, limit)),
      (x) => upfirdn2d(x, downFilter, { down }),
    ]);
  }
}

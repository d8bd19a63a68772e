import { Conv2d, kaimingNormal, Module, Sequential } from '@limpid/core/nn';
import {
  add,
  div,
  exp,
  indexSelect,
  interpolate,
  leakyRelu,
  mul,
  narrow,
  reshape,
  softmax,
  split,
  square,
  sub,
  type Tensor3D,
  type Tensor4D,
} from '@limpid/ops';

import { KERNEL_AREA, KERNEL_RADIUS, KERNEL_SIDE } from '../../blur-kernel.js';
import { toSpectrum } from '../fourier.js';
import { FEATURE_GRID, SPECTRAL_FEATURES, WINDOW } from './spectral-features.js';

const SLOPE = 0.1;
const LOCAL = 32;
const COARSE = 48;
/** A spectrum cannot tell a kernel from its half turn, so only half of its values are predicted. */
const FREE_TAPS = (KERNEL_AREA + 1) / 2;
const STARTING_CAUTION = 0.05;
const LEAST_CAUTION = 1e-4;

export interface Estimate {
  /** [windows, 33, 33], positive and of sum 1. */
  readonly kernels: Tensor3D;
  /** The share of each frequency to add to a window: [windows, 65, 1, 128]. */
  readonly boosts: Tensor4D;
}

/** Reads a window's blur kernel from its spectrum, and designs the filter that undoes it. */
export class FilterEstimator extends Module<[features: Tensor4D], Estimate> {
  private readonly local: Sequential;
  private readonly coarse: Sequential;
  private readonly summary: Sequential;
  private readonly toKernel: Conv2d;
  private readonly toContext: Conv2d;
  private readonly toCaution: Sequential;

  constructor(width: number) {
    super();
    this.local = new Sequential([
      hidden(SPECTRAL_FEATURES, LOCAL / 2, 3),
      hidden(LOCAL / 2, LOCAL, 3, 2),
      hidden(LOCAL, LOCAL, 3),
    ]);
    this.coarse = new Sequential([
      hidden(LOCAL, COARSE, 3, 2),
      hidden(COARSE, COARSE, 3),
      hidden(COARSE, COARSE, 3, 2),
    ]);
    const bins = (FEATURE_GRID[0] / 8) * (FEATURE_GRID[1] / 8);
    this.summary = new Sequential([hidden(bins * COARSE, width, 1), hidden(width, width, 1)]);
    this.toKernel = output(width, FREE_TAPS);
    this.toContext = output(width, LOCAL);
    this.toCaution = new Sequential([hidden(LOCAL, LOCAL / 2, 1), output(LOCAL / 2, 2)]);
  }

  protected forward(features: Tensor4D): Estimate {
    const [count] = features.shape;
    const local = this.local.call(features);
    const summary = this.summary.call(reshape(this.coarse.call(local), [count, 1, 1, -1]));

    const mirrored = Int32Array.from({ length: KERNEL_AREA }, (_, tap) =>
      Math.min(tap, KERNEL_AREA - 1 - tap),
    );
    const taps = softmax(indexSelect(this.toKernel.call(summary), 3, mirrored));
    const kernels = reshape(taps, [count, KERNEL_SIDE, KERNEL_SIDE]);
    const sampling = { period: WINDOW, length: KERNEL_SIDE, first: -KERNEL_RADIUS };
    const response = narrow(toSpectrum(kernels, sampling), 2, 0, 1);

    const context = leakyRelu(add(local, this.toContext.call(summary)), SLOPE);
    const [doubt, fallback] = split(this.toCaution.call(context), 2);
    const widen = (map: Tensor4D): Tensor4D =>
      reshape(
        interpolate(map, { size: [response.shape[1], WINDOW], mode: 'bilinear' }),
        response.shape,
      );
    const caution = add(mul(exp(doubt), STARTING_CAUTION), LEAST_CAUTION);

    // Wiener's filter, less 1. What the blur left whole stays so, and where it left nothing the
    // gain is 1 + fallback.
    const inverse = div(
      add(response, widen(mul(caution, fallback))),
      add(square(response), widen(caution)),
    );
    return { kernels, boosts: mul(sub(1, response), inverse) };
  }
}

function hidden(inputs: number, outputs: number, size: number, stride = 1): Conv2d {
  return new Conv2d(inputs, outputs, size, {
    stride,
    activation: { slope: SLOPE },
    initialiser: kaimingNormal({ slope: SLOPE }),
  });
}

function output(inputs: number, outputs: number): Conv2d {
  return new Conv2d(inputs, outputs, 1, { initialiser: kaimingNormal({ scale: 0.1 }) });
}

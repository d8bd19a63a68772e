import { Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  add,
  avgPool2d,
  mean,
  mul,
  type Pair,
  reshape,
  sub,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import { fromSpectrum, sineTaper, toSpectrum } from '../fourier.js';
import { blendWindows, cellCount, cutWindows } from '../windows.js';
import { FilterEstimator } from './filter-estimator.js';
import { Refiner } from './refiner.js';
import { spectralFeatures, WINDOW } from './spectral-features.js';

/** Windows overlap by half. */
export const CELL = WINDOW / 2;

const options = z.strictObject({
  numHidden: z.int().positive().default(256),
  numFeat: z.int().positive().default(32),
  numBlock: z.int().positive().default(2),
});

export type SpectralDeblurrerOptions = z.input<typeof options>;

export interface DeconvolveOptions {
  /** Pixels to leave out all round each correction. */
  readonly border?: number;
  /** The rows and columns of windows that an image has. Without it, the windows are unrelated. */
  readonly grid?: Pair;
}

export interface Deconvolution {
  /** What to add to the windows, in their layout. */
  readonly corrections: Tensor4D;
  /** The blur that each window was taken to have: [windows, 33, 33]. */
  readonly kernels: Tensor3D;
}

/**
 * The default deblurrer. It estimates the blur of each window from its spectrum and inverts it, after
 * Chakrabarti (2016), and a small U-Net then refines the blend of the windows. A plain CNN would need
 * days on a CPU to discover deconvolution. The sides of an image must be multiples of 4.
 */
export class SpectralDeblurrer extends Module {
  readonly refiner: Refiner;
  private readonly estimator: FilterEstimator;

  constructor(given: SpectralDeblurrerOptions = {}) {
    super();
    const { numHidden, numFeat, numBlock } = options.parse(given);
    this.estimator = new FilterEstimator(numHidden);
    this.refiner = new Refiner(numFeat, numBlock);
  }

  /** Takes [windows, channels, 128, 128]. */
  deconvolve(windows: Tensor4D, { border = 0, grid }: DeconvolveOptions): Deconvolution {
    const [count, channels] = windows.shape;
    const taper = sineTaper(WINDOW);
    const length = WINDOW - 2 * border;

    return tidy(() => {
      const spectra = tidy(() => {
        const centred = sub(windows, mean(windows, [2, 3], { keepDims: true }));
        const planes = reshape(centred, [-1, WINDOW, WINDOW]);
        return toSpectrum(planes, { period: WINDOW, length: WINDOW, taper });
      });
      const features = spectralFeatures(windows, spectra);
      const { kernels, boosts } = this.estimator.call(grid ? share(features, grid) : features);

      const boosted = mul(
        reshape(spectra, [count, channels, ...spectra.shape.slice(1)]),
        reshape(boosts, [count, 1, ...boosts.shape.slice(1)]),
      );
      const planes = fromSpectrum(reshape(boosted, spectra.shape), {
        period: WINDOW,
        length,
        first: border,
        taper: (index) => 1 / taper(border + index),
      });
      return { kernels, corrections: reshape(planes, [count, channels, length, length]) };
    });
  }

  protected forward(blurry: Tensor4D): Tensor4D {
    const [rows, columns] = [1, 2].map((axis) => ({
      length: blurry.shape[axis],
      cell: CELL,
      margin: CELL / 2,
    }));
    const correction = tidy(() => {
      const grid: Pair = [cellCount(rows), cellCount(columns)];
      const { corrections } = this.deconvolve(cutWindows(blurry, rows, columns), { grid });
      return blendWindows(corrections, rows, columns);
    });
    return add(blurry, this.refiner.call(blurry, correction));
  }
}

/** Blur changes slowly over a picture and its content does not, so neighbours steady an estimate. */
function share(features: Tensor4D, [rows, columns]: Pair): Tensor4D {
  const cells = reshape(features, [features.shape[0] / rows / columns, rows, columns, -1]);
  const shared = avgPool2d(cells, 3, { stride: 1, padding: 1, countIncludePad: false });
  return reshape(shared, features.shape);
}

export const spectralDeblurrer = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'SpectralDeblurrer',
  options,
  create: (given) => new SpectralDeblurrer(given),
});

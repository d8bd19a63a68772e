import { Conv2d, kaimingNormal, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  abs,
  add,
  addScaled,
  div,
  interpolate,
  mean,
  mul,
  reshape,
  softmax,
  softplus,
  split,
  sqrt,
  sub,
  type Tensor,
  type Tensor4D,
  type Tensor5D,
  tidy,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import { KERNEL_AREA, KERNEL_RADIUS, KERNEL_SIDE } from '../blur-kernel.js';
import { fromSpectrum, multiplySpectra, power, sineTaper, toSpectrum } from './fourier.js';
import { CODE_CELL, type KernelCode, KernelSpace } from './kernel-space.js';
import {
  blendWindows,
  brightnessSlopes,
  cellCount,
  cutWindows,
  type WindowAxis,
  windowLength,
} from './windows.js';

/** Half the width of the band in which one cell's blur fades into the next one's. */
const FADE = 16;
/** The share of the whole pair in each cell's evidence. It decides the blur of a plain sky. */
const SHARED_EVIDENCE = 0.05;
/** Of the mean power. Frequencies that the sharp image has less of say little about the blur. */
const RIDGE = 0.01;
/** A measured kernel is compressed above this value, so that a long, faint trail counts too. */
const FAINT = 0.02;
const MEASUREMENT_GAIN = 8;
/** Starts sigma near 0.1, so that the decoder hears the encoder from the first step. */
const SIGMA_OFFSET = 2.2;
const SLOPE = 0.1;

const options = z.strictObject({
  numFeat: z.int().positive().default(256),
  kernelDim: z.int().positive().default(24),
  useVae: z.boolean().default(true),
});

export type CompactKernelWizardOptions = z.input<typeof options>;

/**
 * A kernel space that trains in minutes on a CPU. KernelWizard has to learn what a convolution is.
 * Here the extractor starts from the least-squares kernel of each cell, and the operator convolves
 * with a kernel that it decodes, so all that is learned is which kernels occur.
 *
 * A code's grid is stretched over the image, so any code fits any image.
 */
export class CompactKernelWizard extends KernelSpace {
  readonly kernelDim: number;
  readonly useVae: boolean;
  readonly sizeMultiple = 1;
  readonly smallestPair = 1;

  private readonly encoder: Sequential;
  private readonly decoder: Sequential;

  constructor(given: CompactKernelWizardOptions = {}) {
    super();
    const { numFeat, kernelDim, useVae } = options.parse(given);
    this.kernelDim = kernelDim;
    this.useVae = useVae;
    this.encoder = perceptron([KERNEL_AREA, numFeat, numFeat, useVae ? 2 * kernelDim : kernelDim]);
    this.decoder = perceptron([kernelDim, numFeat, numFeat, numFeat, KERNEL_AREA]);
  }

  /** The kernel of each cell of a code: [batch, rows, columns, 33, 33], positive and of sum 1. */
  kernelsOf(code: Tensor4D): Tensor5D {
    const [batch, rows, columns] = code.shape;
    return tidy(() =>
      reshape(softmax(this.decoder.call(code)), [batch, rows, columns, KERNEL_SIDE, KERNEL_SIDE]),
    );
  }

  protected forward(sharp: Tensor4D, blurry: Tensor4D): KernelCode {
    const measured = tidy(() => measureKernels(sharp, blurry));
    const compressed = div(mul(measured, MEASUREMENT_GAIN), sqrt(add(abs(measured), FAINT)));
    const encoded = this.encoder.call(compressed);
    if (!this.useVae) {
      return { mean: encoded, sigma: zeros(encoded.shape) };
    }
    const [centre, spread] = split(encoded, 2);
    return { mean: centre, sigma: softplus(sub(spread, SIGMA_OFFSET)) };
  }

  protected blur(sharp: Tensor4D, code: Tensor4D): Tensor4D {
    const channels = sharp.shape[3];
    const [rows, columns] = [1, 2].map((axis) =>
      cellsOf(sharp.shape[axis], code.shape[axis] > 1 ? FADE : 0),
    );
    const [inputRows, inputColumns] = [rows, columns].map((axis) => ({
      ...axis,
      margin: axis.margin + KERNEL_RADIUS,
    }));
    const [height, width] = [windowLength(inputRows), windowLength(inputColumns)];

    const kernels = interpolate(softmax(this.decoder.call(code)), {
      size: [cellCount(rows), cellCount(columns)],
      mode: 'bilinear',
    });
    const responses = toSpectrum(
      reshape(kernels, [-1, KERNEL_SIDE, KERNEL_SIDE]),
      kernelSampling(height),
      kernelSampling(width),
    );
    const spectra = toSpectrum(
      reshape(cutWindows(sharp, inputRows, inputColumns), [-1, height, width]),
      { period: height, length: height },
      { period: width, length: width },
    );

    const bins = spectra.shape.slice(1);
    const product = multiplySpectra(
      reshape(spectra, [sharp.shape[0], -1, channels, ...bins]),
      reshape(responses, [code.shape[0], -1, 1, ...bins]),
    );
    const blurred = fromSpectrum(
      reshape(product, spectra.shape),
      { period: height, length: windowLength(rows), first: KERNEL_RADIUS },
      { period: width, length: windowLength(columns), first: KERNEL_RADIUS },
    );
    const windows = reshape(blurred, [-1, channels, blurred.shape[1], blurred.shape[2]]);
    return blendWindows(windows, rows, columns);
  }
}

/** For each cell, the kernel that best turns the sharp slopes into the blurry ones. */
function measureKernels(sharp: Tensor4D, blurry: Tensor4D): Tensor4D {
  const [batch] = sharp.shape;
  const [rows, columns] = [1, 2].map((axis) => cellsOf(sharp.shape[axis], 1));
  const [down, across] = [rows, columns].map((axis) => {
    const length = windowLength(axis) - 1;
    return { period: Math.max(length + 1, 2 * KERNEL_SIDE), length, taper: sineTaper(length) };
  });
  const [before, after] = [sharp, blurry].map((image) =>
    brightnessSlopes(cutWindows(image, rows, columns)).map((x) => toSpectrum(x, down, across)),
  );

  const evidence = (term: (direction: number) => Tensor): Tensor => {
    const both = add(term(0), term(1));
    const cells = reshape(both, [batch, -1, ...both.shape.slice(1)]);
    return addScaled(cells, mean(cells, 1, { keepDims: true }), SHARED_EVIDENCE);
  };
  const cross = evidence((way) => multiplySpectra(after[way], before[way], { conjugate: true }));
  const energy = evidence((way) => power(before[way]));
  const ridge = add(mul(mean(energy, [2, 3, 4], { keepDims: true }), RIDGE), 1e-8);

  const kernels = fromSpectrum(
    reshape(div(cross, add(energy, ridge)), before[0].shape),
    kernelSampling(down.period),
    kernelSampling(across.period),
  );
  return reshape(kernels, [batch, cellCount(rows), cellCount(columns), KERNEL_AREA]);
}

/** Equal cells, as many as an extracted code has. */
function cellsOf(length: number, margin: number): WindowAxis {
  const count = Math.ceil(length / CODE_CELL);
  return { length, cell: Math.ceil(length / count), margin };
}

function kernelSampling(period: number): { period: number; length: number; first: number } {
  return { period, length: KERNEL_SIDE, first: -KERNEL_RADIUS };
}

/** The same layers for every cell. */
function perceptron(widths: readonly number[]): Sequential {
  return Sequential.repeat(widths.length - 1, (layer) => {
    const isLast = layer === widths.length - 2;
    return new Conv2d(widths[layer], widths[layer + 1], 1, {
      activation: isLast ? undefined : { slope: SLOPE },
      initialiser: kaimingNormal({ slope: SLOPE, scale: isLast ? 0.3 : 1 }),
    });
  });
}

export const compactKernelWizard = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'CompactKernelWizard',
  options,
  create: (given) => new CompactKernelWizard(given),
});

/** Draws the three blurs of one sample. The defaults are those of Real-ESRGAN's recipe. */
import type { PixelArray } from '@limpid/core/contracts';
import { probability, type Range, range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { chances, drawWeighted } from '../random-options.js';
import { blurKernel, identityKernel, sincKernel } from './blur-kernels.js';

const SMALLEST_SIDE = 7;
const LARGEST_SIDE = 21;
/** A sinc kernel needs this many pixels to hold the wide rings of a low cutoff. */
const WIDE_SINC_SIDE = 13;

export const BLUR_KINDS = [
  'iso',
  'aniso',
  'generalized_iso',
  'generalized_aniso',
  'plateau_iso',
  'plateau_aniso',
] as const;

const positiveRange = range(z.number().positive());
const largestSide = z
  .int()
  .min(SMALLEST_SIDE)
  .refine((side) => side % 2 === 1, 'must be odd')
  .default(LARGEST_SIDE);
const kinds = z.array(z.enum(BLUR_KINDS)).default([...BLUR_KINDS]);
const kindChances = chances.default([0.45, 0.25, 0.12, 0.03, 0.12, 0.03]);

export const kernelOptions = z
  .strictObject({
    blurKernelSize: largestSide,
    kernelList: kinds,
    kernelProb: kindChances,
    sincProb: probability.default(0.1),
    blurSigma: positiveRange.default([0.2, 3]),
    betagRange: positiveRange.default([0.5, 4]),
    betapRange: positiveRange.default([1, 2]),

    blurKernelSize2: largestSide,
    kernelList2: kinds,
    kernelProb2: kindChances,
    sincProb2: probability.default(0.1),
    blurSigma2: positiveRange.default([0.2, 1.5]),
    betagRange2: positiveRange.default([0.5, 4]),
    betapRange2: positiveRange.default([1, 2]),

    finalSincProb: probability.default(0.8),
  })
  .refine(({ kernelList, kernelProb }) => kernelList.length === kernelProb.length, {
    path: ['kernelProb'],
    error: 'must have a chance for each kind in kernel_list',
  })
  .refine(({ kernelList2, kernelProb2 }) => kernelList2.length === kernelProb2.length, {
    path: ['kernelProb2'],
    error: 'must have a chance for each kind in kernel_list2',
  });

type KernelOptions = z.output<typeof kernelOptions>;

/** What one blur is drawn from. */
export type BlurOptions = Pick<
  KernelOptions,
  'kernelList' | 'kernelProb' | 'sincProb' | 'blurSigma' | 'betagRange' | 'betapRange'
> & {
  /** The smallest and the largest, both odd. Every kernel is padded to the largest. */
  readonly sides: Range;
};

export function drawKernels(options: KernelOptions, random: Random): Record<string, PixelArray> {
  const second: BlurOptions = {
    sides: [SMALLEST_SIDE, options.blurKernelSize2],
    kernelList: options.kernelList2,
    kernelProb: options.kernelProb2,
    sincProb: options.sincProb2,
    blurSigma: options.blurSigma2,
    betagRange: options.betagRange2,
    betapRange: options.betapRange2,
  };
  return {
    kernel1: drawBlur({ ...options, sides: [SMALLEST_SIDE, options.blurKernelSize] }, random),
    kernel2: drawBlur(second, random),
    sinc_kernel: drawFinalSinc([SMALLEST_SIDE, LARGEST_SIDE], options.finalSincProb, random),
  };
}

export function drawBlur(options: BlurOptions, random: Random): PixelArray {
  const [, padTo] = options.sides;
  const side = drawSide(options.sides, random);
  if (random.chance(options.sincProb)) {
    const lowest = Math.PI / (side < WIDE_SINC_SIDE ? 3 : 5);
    return sincKernel({ side, padTo, cutoff: random.uniform(lowest, Math.PI) });
  }

  const kind = drawWeighted(options.kernelList, options.kernelProb, random);
  const drawSigma = (): number => random.uniform(...options.blurSigma);
  const ellipse = {
    side,
    padTo,
    sigmaX: drawSigma(),
    ...(kind.endsWith('aniso') && { sigmaY: drawSigma(), angle: random.uniform(0, Math.PI) }),
  };

  if (kind.startsWith('generalized')) {
    const beta = drawBeta(options.betagRange, random);
    return blurKernel({ ...ellipse, profile: 'generalized', beta });
  }
  if (kind.startsWith('plateau')) {
    const beta = drawBeta(options.betapRange, random);
    return blurKernel({ ...ellipse, profile: 'plateau', beta });
  }
  return blurKernel({ ...ellipse, profile: 'gaussian' });
}

/** A filter that makes edges ring, with the given chance, and otherwise one that changes nothing. */
export function drawFinalSinc(sides: Range, chance: number, random: Random): PixelArray {
  const [, padTo] = sides;
  if (!random.chance(chance)) {
    return identityKernel(padTo);
  }
  const side = drawSide(sides, random);
  return sincKernel({ side, padTo, cutoff: random.uniform(Math.PI / 3, Math.PI) });
}

function drawSide([smallest, largest]: Range, random: Random): number {
  return smallest + 2 * random.integer(0, (largest - smallest) / 2);
}

/** Each side of 1 is as likely as the other, however long it is. */
function drawBeta([low, high]: Range, random: Random): number {
  return random.chance(0.5) ? random.uniform(low, 1) : random.uniform(1, high);
}

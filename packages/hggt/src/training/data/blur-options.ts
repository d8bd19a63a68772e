/** How a dataset's config states its blurs. The defaults are those of HGGT's x4 recipes. */
import type { PixelArray } from '@limpid/core/contracts';
import { probability, type Range, range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { BLUR_KINDS, chances, drawBlur, drawFinalSinc } from '@limpid/sr/training';
import { z } from 'zod';

/** A kernel's side is twice this and one. */
const radius = z.int().min(0).max(50);
const positiveRange = range(z.number().positive());
const kernelList = z.array(z.enum(BLUR_KINDS)).default(['iso', 'aniso']);
const kernelProb = chances.default([0.7, 0.3]);
const sincProb = probability.default(0.01);
const betagRange = positiveRange.default([0.1, 2]);
const betapRange = positiveRange.default([0.1, 1]);

export const onePassBlur = z
  .strictObject({
    blurKernelSizeMin: radius.default(1),
    blurKernelSizeMax: radius.default(4),
    kernelList,
    kernelProb,
    sincProb,
    blurSigma: positiveRange.default([0.1, 1]),
    betagRange,
    betapRange,
  })
  .refine((given) => given.blurKernelSizeMin <= given.blurKernelSizeMax, {
    path: ['blurKernelSizeMax'],
    error: 'must be at least blur_kernel_size_min',
  })
  .refine((given) => given.kernelList.length === given.kernelProb.length, {
    path: ['kernelProb'],
    error: 'must have a chance for each kind in kernel_list',
  });

export const twoPassBlur = onePassBlur
  .safeExtend({
    blurKernelSizeMin2: radius.default(1),
    blurKernelSizeMax2: radius.default(2),
    kernelList2: kernelList,
    kernelProb2: kernelProb,
    sincProb2: sincProb,
    blurSigma2: positiveRange.default([0.1, 0.4]),
    betagRange2: betagRange,
    betapRange2: betapRange,
    finalSincProb: probability.default(0.1),
  })
  .refine((given) => given.blurKernelSizeMin2 <= given.blurKernelSizeMax2, {
    path: ['blurKernelSizeMax2'],
    error: 'must be at least blur_kernel_size_min2',
  })
  .refine((given) => given.kernelList2.length === given.kernelProb2.length, {
    path: ['kernelProb2'],
    error: 'must have a chance for each kind in kernel_list2',
  });

export type BlurSettings = z.output<typeof onePassBlur> | z.output<typeof twoPassBlur>;

/** `kernel1`, and for two passes `kernel2` and `sinc_kernel` too. */
export function drawKernels(given: BlurSettings, random: Random): Record<string, PixelArray> {
  const sidesOf = (least: number, most: number): Range => [2 * least + 1, 2 * most + 1];
  const sides = sidesOf(given.blurKernelSizeMin, given.blurKernelSizeMax);
  const kernel1 = drawBlur({ ...given, sides }, random);
  if (!('finalSincProb' in given)) {
    return { kernel1 };
  }

  const second = {
    sides: sidesOf(given.blurKernelSizeMin2, given.blurKernelSizeMax2),
    kernelList: given.kernelList2,
    kernelProb: given.kernelProb2,
    sincProb: given.sincProb2,
    blurSigma: given.blurSigma2,
    betagRange: given.betagRange2,
    betapRange: given.betapRange2,
  };
  return {
    kernel1,
    kernel2: drawBlur(second, random),
    sinc_kernel: drawFinalSinc(second.sides, given.finalSincProb, random),
  };
}

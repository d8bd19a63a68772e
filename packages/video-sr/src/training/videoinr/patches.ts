/** Cuts the same part of a scene at two sizes, whose ratio need not be whole. */
import type { PixelArray } from '@limpid/core/contracts';
import { crop, imresize, type Region, toFloat } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';

import { PYRAMID_MULTIPLE } from '../../networks/pcd/feature-pyramid.js';

export type Sides = readonly [height: number, width: number];

export interface PatchRules {
  /** The target's size over the input's. */
  readonly scale: number;
  /** The frames' size over the target's. */
  readonly shrink: number;
  /** The frames' size over that of the files that inputs are made from. */
  readonly inputFactor: number;
  /** The side of a random square of input. Without it, as much as fits from the top left. */
  readonly lqSize?: number | undefined;
}

export interface Patch {
  /** In the frames' pixels. `shrink` and `inputFactor` divide all of it. */
  readonly region: Region;
  readonly input: Sides;
  readonly target: Sides;
}

/** How many of its own pixels away the bicubic kernel reads. */
const KERNEL_REACH = 2;

export function drawPatch(frame: Sides, rules: PatchRules, random: Random): Patch {
  const { scale, shrink, inputFactor, lqSize } = rules;
  const unit = leastCommonMultiple(shrink, inputFactor);
  const ratio = shrink * scale;

  const [rows, columns] = frame.map((side) => {
    const usable = side - (side % unit);
    const fitting = PYRAMID_MULTIPLE * Math.floor(usable / ratio / PYRAMID_MULTIPLE);
    const input = lqSize ?? Math.max(fitting, PYRAMID_MULTIPLE);
    const length = unit * Math.max(Math.round((input * ratio) / unit), 1);
    if (length > side) {
      throw new LimpidError(
        `frames of ${frame[1]}×${frame[0]} are too small for ${input} pixels of input at a scale of ` +
          `${Number(scale.toFixed(2))}, which take ${length}. Lower lq_size, scale or shrink.`,
      );
    }
    // On the grid of the input's pixels, a patch is the same as one cut from the shrunk frame.
    const step = ratio % unit === 0 ? ratio : unit;
    const start = lqSize ? step * random.integer(0, Math.floor((side - length) / step)) : 0;
    return { start, length, input };
  });

  return {
    region: { top: rows.start, left: columns.start, height: rows.length, width: columns.length },
    input: [rows.input, columns.input],
    target: [rows.length / shrink, columns.length / shrink],
  };
}

export function shrinkRegion({ top, left, height, width }: Region, factor: number): Region {
  return { top: top / factor, left: left / factor, height: height / factor, width: width / factor };
}

/**
 * A region at another size, by MATLAB's bicubic, as floats. Where the sizes divide, the kernel reads
 * the pixels round the region. Otherwise it mirrors the region, as it does for the authors.
 */
export function cutResized(
  frame: PixelArray,
  region: Region,
  [height, width]: Sides,
  degrade: (pixels: PixelArray) => PixelArray = toFloat,
): PixelArray {
  const rows = withMargins(region.top, region.height, height, frame.shape[0]);
  const columns = withMargins(region.left, region.width, width, frame.shape[1]);
  const wider = {
    top: rows.start,
    left: columns.start,
    height: rows.length,
    width: columns.length,
  };

  const scales = [height / region.height, width / region.width] as const;
  const resized = imresize(degrade(crop(frame, wider)), scales);
  return crop(resized, { top: rows.before, left: columns.before, height, width });
}

/** `before` is the leading margin in pixels of the result. */
function withMargins(
  start: number,
  length: number,
  resized: number,
  side: number,
): { start: number; length: number; before: number } {
  const ratio = length / resized;
  const [before, after] = [start, side - start - length].map((room) =>
    Number.isInteger(ratio) ? Math.min(KERNEL_REACH, Math.floor(room / ratio)) : 0,
  );
  return { start: start - before * ratio, length: length + (before + after) * ratio, before };
}

function leastCommonMultiple(a: number, b: number): number {
  let multiple = a;
  while (multiple % b !== 0) {
    multiple += a;
  }
  return multiple;
}

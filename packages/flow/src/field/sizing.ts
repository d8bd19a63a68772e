// Networks take only sides that are a multiple of some number. Frames are enlarged to fit, and what
// is predicted at that size is brought back.
import type { PixelArray } from '@limpid/core/contracts';
import { crop } from '@limpid/core/pixels';
import type { Size } from '@limpid/fileio/image';

import { Affine } from './affine.js';
import { type Border, resample } from './resample.js';

/** Where a padded frame lies on its canvas: at `top`, all new rows are below it. */
export type PadPosition = 'center' | 'left' | 'right' | 'top' | 'down';

/** A network's `InputConvention` is one. */
export interface SizingRule {
  readonly sizing: 'pad' | 'resize';
  readonly sizeMultiple: number;
  readonly smallestSide?: number | undefined;
  readonly position?: PadPosition | undefined;
}

/** Plain data, so that it can travel with a sample. */
export interface Sizing {
  readonly method: 'pad' | 'resize';
  readonly original: Size;
  readonly enlarged: Size;
  /** The padding above the frame and to its left. */
  readonly top: number;
  readonly left: number;
}

/** The share of the padding that goes above the frame and to its left. */
const SHARES_BEFORE: Readonly<Record<PadPosition, { top: number; left: number }>> = {
  center: { top: 0.5, left: 0.5 },
  left: { top: 0.5, left: 0 },
  right: { top: 0.5, left: 1 },
  top: { top: 0, left: 0.5 },
  down: { top: 1, left: 0.5 },
};

export function planSizing(
  { width, height }: Size,
  { sizing: method, sizeMultiple, smallestSide = 1, position = 'center' }: SizingRule,
): Sizing {
  const fit = (side: number): number =>
    Math.ceil(Math.max(side, smallestSide) / sizeMultiple) * sizeMultiple;
  const enlarged = { width: fit(width), height: fit(height) };
  const shares = method === 'pad' ? SHARES_BEFORE[position] : { top: 0, left: 0 };

  return {
    method,
    original: { width, height },
    enlarged,
    top: Math.floor((enlarged.height - height) * shares.top),
    left: Math.floor((enlarged.width - width) * shares.left),
  };
}

/** The type of the samples is kept, so a resized 8-bit frame is rounded, as it is upstream. */
export function enlargeFrame(
  frame: PixelArray,
  sizing: Sizing,
  padding: Border = 'edge',
): PixelArray {
  if (changesNothing(sizing)) {
    return frame;
  }
  const border = sizing.method === 'pad' ? padding : 'edge';
  return resample(frame, motionOf(sizing), sizing.enlarged, border);
}

/** Brings a map such as occlusion back from the enlarged size. */
export function restoreMap(map: PixelArray, sizing: Sizing): PixelArray {
  const { method, original, top, left } = sizing;
  if (changesNothing(sizing)) {
    return map;
  }
  return method === 'pad'
    ? crop(map, { top, left, ...original })
    : resample(map, motionOf(sizing).inverse(), original);
}

/** Brings flow of shape [height, width, 2] back from the enlarged size, in the original's pixels. */
export function restoreFlow(flow: PixelArray, sizing: Sizing): PixelArray {
  const restored = restoreMap(flow, sizing);
  if (sizing.method === 'resize' && restored !== flow) {
    const { xx, yy } = motionOf(sizing);
    for (let at = 0; at < restored.data.length; at += 2) {
      restored.data[at] /= xx;
      restored.data[at + 1] /= yy;
    }
  }
  return restored;
}

function changesNothing({ original, enlarged }: Sizing): boolean {
  return original.width === enlarged.width && original.height === enlarged.height;
}

function motionOf({ method, original, enlarged, top, left }: Sizing): Affine {
  return method === 'pad'
    ? Affine.shift(left, top)
    : Affine.resizing(enlarged.width / original.width, enlarged.height / original.height);
}

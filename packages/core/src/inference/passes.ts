import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';

/** The size that an image has once it is scaled: the nearest whole one, and at least a pixel. */
export function scaledSize({ width, height }: Size, scale: number): Size {
  if (!Number.isFinite(scale) || scale <= 0) {
    throw new LimpidError(`scale must be a number above zero, not ${scale}`);
  }
  return {
    width: Math.max(1, Math.round(width * scale)),
    height: Math.max(1, Math.round(height * scale)),
  };
}

/**
 * The size after each run of a network. It runs until it has reached the scale, so that the last
 * step to the exact size only ever shrinks. A network that does not enlarge runs once.
 */
export function planPasses(input: Size, scale: number, networkScale: number): Size[] {
  const output = scaledSize(input, scale);
  const sizes: Size[] = [];
  for (let reached = networkScale; networkScale > 1 && reached < scale; reached *= networkScale) {
    sizes.push(scaledSize(input, reached));
  }
  return [...sizes, output];
}

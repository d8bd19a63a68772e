import type { RgbBytes } from '@limpid/ops/bytes';

import type { Corner } from './grid.js';
import { type DetailThresholds, hasDetail, scorePatch } from './scores.js';

export interface PatchRules extends DetailThresholds {
  readonly size: number;
  /** In levels of 255: the least mean absolute difference that some version must have. */
  readonly minChange: number;
}

export interface ChosenPatch extends Corner {
  /** The largest change in mean level among its versions, by which HGGT lists patches. */
  readonly shift: number;
}

export interface Choice {
  /** By falling `shift`. */
  readonly patches: ChosenPatch[];
  /** How many had too little detail in all five images. */
  readonly flat: number;
  /** How many had detail, but no version that differs enough from the original. */
  readonly unchanged: number;
}

/** `images` are an original and then its versions. */
export function choosePatches(
  images: readonly RgbBytes[],
  corners: readonly Corner[],
  rules: PatchRules,
): Choice {
  const { size, minChange } = rules;
  const detailed = corners.filter((corner) => {
    const patch = { ...corner, width: size, height: size };
    return images.some((image) => hasDetail(scorePatch(image, patch), rules));
  });

  const [original, ...versions] = images;
  const patches = detailed.flatMap((corner) => {
    const differences = versions.map((version) => compare(original, version, corner, size));
    const shift = Math.max(...differences.map(({ signed }) => Math.abs(signed)));
    return differences.some(({ absolute }) => absolute >= minChange) ? [{ ...corner, shift }] : [];
  });
  return {
    patches: patches.sort((a, b) => b.shift - a.shift),
    flat: corners.length - detailed.length,
    unchanged: detailed.length - patches.length,
  };
}

/** The mean difference of two images within a patch, with and without its sign. */
function compare(
  { width, data: a }: RgbBytes,
  { data: b }: RgbBytes,
  { top, left }: Corner,
  size: number,
): { signed: number; absolute: number } {
  let [signed, absolute] = [0, 0];
  for (let y = top; y < top + size; y++) {
    let [rowSigned, rowAbsolute] = [0, 0];
    for (let at = 3 * (y * width + left), end = at + 3 * size; at < end; at++) {
      const difference = a[at] - b[at];
      const sign = difference >> 31;
      rowSigned = (rowSigned + difference) | 0;
      rowAbsolute = (rowAbsolute + ((difference ^ sign) - sign)) | 0;
    }
    signed += rowSigned;
    absolute += rowAbsolute;
  }
  return { signed: signed / (3 * size * size), absolute: absolute / (3 * size * size) };
}

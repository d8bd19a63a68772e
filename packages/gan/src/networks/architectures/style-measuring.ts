/** What the StyleGANs' weights show in the same way. */
import type { Shapes, Stated } from '@limpid/core/weights';

import { FIRST_SIZE } from '../layers/resolutions.js';
import { FULL_WIDTH, widthAt, WIDEST_SIZE } from '../style/options.js';

const WIDTH_OPTIONS = ['channel_multiplier', 'narrow', 'max_channels', 'channels'];

/** The side of the images of a network with so many stages. */
export function sizeAfter(stages: number): number {
  return FIRST_SIZE * 2 ** (stages - 1);
}

/**
 * The options that give these widths, from 4 pixels up: upstream's where they can, and else a list.
 * A file that states how its widths come about keeps that, and is refused if it is wrong.
 */
export function widthOptions(
  widths: readonly number[],
  stated: Stated,
  usualMultiplier: number,
): Stated {
  const narrow = widths[0] / FULL_WIDTH;
  const halved = widths.find((_, stage) => sizeAfter(stage + 1) > WIDEST_SIZE);
  const channelMultiplier = halved ? (2 * halved) / widths[0] : usualMultiplier;
  const isLadder = widths.every(
    (width, stage) => width === widthAt(sizeAfter(stage + 1), { channelMultiplier, narrow }),
  );

  if (WIDTH_OPTIONS.some((name) => (stated[name] ?? undefined) !== undefined)) {
    return {};
  }
  if (!isLadder) {
    return { channels: widths };
  }
  return {
    ...(channelMultiplier !== usualMultiplier && { channel_multiplier: channelMultiplier }),
    ...(narrow !== 1 && { narrow }),
  };
}

export interface MappingSizes {
  readonly inputs: number;
  readonly latentSize: number;
  readonly layers: number;
}

/** Measures a mapping network whose weights are at `keyOf(0)`, `keyOf(1)` and so on. */
export function measureMapping(shapes: Shapes, keyOf: (layer: number) => string): MappingSizes {
  const [latentSize, inputs] = shapes.of(keyOf(0), 2);
  let layers = 1;
  for (; shapes.has(keyOf(layers)); layers++) {
    shapes.expect(keyOf(layers), [latentSize, latentSize]);
  }
  return { inputs, latentSize, layers };
}

/** The length of a stored blur's side, which must be the one that the options give. */
export function checkBlur(shapes: Shapes, key: string, taps: readonly number[]): void {
  if (shapes.has(key) && shapes.of(key, 2)[0] !== taps.length) {
    shapes.refuse(key, `a blur of ${taps.length} taps. State its blur_kernel in a config`);
  }
}

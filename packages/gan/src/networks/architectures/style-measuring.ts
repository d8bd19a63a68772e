/** What the StyleGANs' weights show in the same way. */
import type { Shapes, Stated } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';

import { FIRST_SIZE, stageOf } from '../layers/resolutions.js';
import { FULL_WIDTH, widthAt, WIDEST_SIZE, type Widths } from '../style/options.js';

const WIDTH_OPTIONS = ['channel_multiplier', 'narrow', 'max_channels', 'channels'];

/** The side of the images of a network with so many stages. */
export function sizeAfter(stages: number): number {
  return FIRST_SIZE * 2 ** (stages - 1);
}

export function statesAny(stated: Stated, names: readonly string[]): boolean {
  return names.some((name) => (stated[name] ?? undefined) !== undefined);
}

/**
 * The options that give these widths, from 4 pixels up: upstream's where they can, and else a list.
 * A file that states how its widths come about keeps that. Without `usualMultiplier`, the network
 * has no channel_multiplier.
 */
export function widthOptions(
  widths: readonly number[],
  stated: Stated,
  usualMultiplier?: number,
): Stated {
  if (statesAny(stated, WIDTH_OPTIONS)) {
    return {};
  }

  const narrow = widths[0] / FULL_WIDTH;
  const halved = widths.at(stageOf(2 * WIDEST_SIZE));
  const channelMultiplier = usualMultiplier && halved ? (2 * halved) / widths[0] : usualMultiplier;
  if (!givesWidths({ channelMultiplier, narrow }, widths)) {
    return { channels: widths };
  }
  return {
    ...(channelMultiplier !== usualMultiplier && { channel_multiplier: channelMultiplier }),
    ...(narrow !== 1 && { narrow }),
  };
}

/** Before the network is built, so that a small file cannot ask for a vast one. */
export function checkStatedWidths(widths: readonly number[], options: Widths): void {
  if (!givesWidths(options, widths)) {
    throw new LimpidError(
      `its stages have ${widths.join(', ')} channels, which its config does not give. ` +
        'Correct it with "limpid convert --config".',
    );
  }
}

function givesWidths(options: Widths, widths: readonly number[]): boolean {
  return widths.every((width, stage) => width === widthAt(sizeAfter(stage + 1), options));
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

/** A stored blur is never loaded, so one of another size would be replaced in silence. */
export function checkBlur(shapes: Shapes, key: string, taps: readonly number[]): void {
  if (shapes.has(key) && shapes.of(key, 2)[0] !== taps.length) {
    shapes.refuse(key, `the blur of ${taps.length} taps that blur_kernel gives`);
  }
}

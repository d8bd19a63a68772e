import { chain, Conv2d, Module } from '@limpid/core/nn';
import type { KeyMap } from '@limpid/core/weights';
import { add, concat, interpolate, narrow, pixelShuffle, type Tensor4D, tidy } from '@limpid/ops';

import { LEAKY } from './leaky.js';

export const HEAD_SCALE = 4;
const STEP = 2;
/** From the second shuffle on, whatever the width of the network. */
const WIDTH = 64;
const COLOURS = 3;

/** How many rows of features the layers see on each side. */
const REACH = 2;
/** The pixels of features that are drawn at once. Each becomes 4 KB in the widest layers. */
const BAND_PIXELS = 2 ** 14;
const FEWEST_BAND_ROWS = 32;

type Field = readonly [key: string, value: unknown];

/**
 * Turns features into detail at four times their size, and adds that to a frame. A frame of the
 * features' size is enlarged first.
 */
export class UpsamplingHead extends Module<[features: Tensor4D, frame: Tensor4D]> {
  private readonly upconv1: Conv2d;
  private readonly upconv2: Conv2d;
  private readonly convHr: Conv2d;
  private readonly convLast: Conv2d;

  constructor(features: number) {
    super();
    // Upstream activates after each shuffle. Before it is the same, and saves a pass.
    this.upconv1 = new Conv2d(features, features * STEP ** 2, 3, LEAKY);
    this.upconv2 = new Conv2d(features, WIDTH * STEP ** 2, 3, LEAKY);
    this.convHr = new Conv2d(WIDTH, WIDTH, 3, LEAKY);
    this.convLast = new Conv2d(WIDTH, COLOURS, 3);
  }

  /** A network's fields with a head's layers in place of the head, which is where files have them. */
  static spliceInto(fields: Iterable<Field>): Field[] {
    return [...fields].flatMap((field) =>
      field[1] instanceof UpsamplingHead ? [...field[1].fields()] : [field],
    );
  }

  protected forward(features: Tensor4D, frame: Tensor4D): Tensor4D {
    const [, height, width] = features.shape;
    const count = Math.ceil(height / Math.max(FEWEST_BAND_ROWS, BAND_PIXELS / width));
    const edge = (band: number): number => Math.round((height * band) / count);
    const bands = Array.from({ length: count }, (_, band) =>
      tidy(() => this.detailOf(features, edge(band), edge(band + 1))),
    );

    const isSmall = frame.shape[1] === height;
    const base = isSmall ? interpolate(frame, { scale: HEAD_SCALE, mode: 'bilinear' }) : frame;
    return add(concat(bands, 1), base);
  }

  private detailOf(features: Tensor4D, top: number, bottom: number): Tensor4D {
    const first = Math.max(top - REACH, 0);
    const rows = narrow(features, 1, first, Math.min(bottom + REACH, features.shape[1]) - first);

    const shuffle = (x: Tensor4D): Tensor4D => pixelShuffle(x, STEP);
    const { upconv1, upconv2, convHr, convLast } = this;
    const detail = chain(rows, [upconv1, shuffle, upconv2, shuffle, convHr, convLast]);
    return narrow(detail, 1, HEAD_SCALE * (top - first), HEAD_SCALE * (bottom - top));
  }
}

/** It allows any prefix. */
export const fromMMagicHead: KeyMap = (key) =>
  key.replace(/(?<=^|\.)upsample(\d)\.upsample_conv\./, 'upconv$1.');

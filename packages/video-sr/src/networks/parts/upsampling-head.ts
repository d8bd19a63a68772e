import { chain, Conv2d, Module } from '@limpid/core/nn';
import type { KeyMap } from '@limpid/core/weights';
import { add, interpolate, pixelShuffle, type Tensor4D } from '@limpid/ops';

import { LEAKY } from './leaky.js';

export const HEAD_SCALE = 4;
const STEP = 2;
/** From the second shuffle on, whatever the width of the network. */
const WIDTH = 64;
const COLOURS = 3;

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
    const shuffle = (x: Tensor4D): Tensor4D => pixelShuffle(x, STEP);
    const { upconv1, upconv2, convHr, convLast } = this;
    const detail = chain(features, [upconv1, shuffle, upconv2, shuffle, convHr, convLast]);

    const isSmall = frame.shape[1] === features.shape[1];
    const base = isSmall ? interpolate(frame, { scale: HEAD_SCALE, mode: 'bilinear' }) : frame;
    return add(detail, base);
  }
}

/** It allows any prefix. */
export const fromMMagicHead: KeyMap = (key) =>
  key.replace(/(?<=^|\.)upsample(\d)\.upsample_conv\./, 'upconv$1.');

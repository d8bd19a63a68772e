/** From pictures as people have them to the values that a network was trained on. */
import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { add, flip, mul, tensor, type Tensor4D, tidy } from '@limpid/ops';

import type { InputConvention } from '../networks/flow-network.js';

const BYTE_WHITE = 255;

/** Gives RGB frames, whose values run from 0 to `white`, the convention's order and range. */
export function toNetworkValues(
  frames: Tensor4D,
  { channelOrder, range: [low, high] }: Pick<InputConvention, 'channelOrder' | 'range'>,
  white = BYTE_WHITE,
): Tensor4D {
  return tidy(() => {
    const ordered = channelOrder === 'bgr' ? flip(frames, 3) : frames;
    return add(mul(ordered, (high - low) / white), low);
  });
}

/** A batch of one RGB frame, which must already have a size that the network takes. */
export function toNetworkInput({ shape, data }: PixelArray, convention: InputConvention): Tensor4D {
  const [height, width, channels] = shape;
  return tidy(() => {
    const frames = tensor(data, [1, height, width, channels]);
    return toNetworkValues(frames, convention, whiteLevel(data));
  });
}

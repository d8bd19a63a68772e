import { LimpidError } from '@limpid/fileio/base';
import { formatShape, isSameShape, type Tensor4D } from '@limpid/ops';

import type { Clip, FrameRange, RecurrentNetwork } from '../video-network.js';

const COLOURS = 3;

/** Work that pauses after each step, with a frame where that step finished one. */
export type Steps = Generator<Tensor4D | undefined, void, void>;

/** Every frame that a network streams. A tape keeps what it needs of all that the stream frees. */
export function restoreAll(network: RecurrentNetwork, clip: Clip): Tensor4D[] {
  const steps = network.stream(clip, { start: 0, end: clip.length });
  return [...steps].filter((frame) => frame !== undefined);
}

export function checkClip(clip: Clip, { start, end }: FrameRange): void {
  const areWhole = Number.isInteger(start) && Number.isInteger(end);
  if (!(areWhole && start >= 0 && start < end && end <= clip.length)) {
    throw new LimpidError(
      `a clip of ${clip.length} frames has no range from ${start} up to ${end}. ` +
        'Ask for one frame or more, all within the clip.',
    );
  }

  const expected = [...clip[0].shape.slice(0, 3), COLOURS];
  const odd = clip.findIndex(({ shape }) => !isSameShape(shape, expected));
  if (odd >= 0) {
    throw new LimpidError(
      `frame ${odd} of the clip is ${formatShape(clip[odd].shape)}, not ${formatShape(expected)}. ` +
        'Give RGB frames of one size, with the channels last.',
    );
  }
}

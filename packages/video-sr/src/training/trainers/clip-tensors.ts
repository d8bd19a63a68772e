/** A batch of clips is one tensor of [batch, frames, height, width, channels]. */
import { type Batch, nameOf } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { reshape, split, stack, type Tensor, type Tensor4D } from '@limpid/ops';
import { tensorOf } from '@limpid/sr/training';

import type { Clip } from '../../networks/video-network.js';

const CLIP_RANK = 5;

export function clipsOf(batch: Batch, key: string): Tensor {
  const clips: Tensor = tensorOf(batch, key);
  if (clips.rank !== CLIP_RANK) {
    throw new LimpidError(
      `a video model needs a clip as "${key}", but ${nameOf(batch.samples[0])} has one image. Use a dataset of clips.`,
    );
  }
  return clips;
}

export function toFrames(clips: Tensor): Clip {
  return split(clips, clips.shape[1] as number, 1).map(toImages);
}

/** Every frame of every clip as an image of one batch, which is how losses take them. */
export function toImages(clips: Tensor): Tensor4D {
  const frame = clips.shape.slice(-3);
  const count = clips.shape.slice(0, -3).reduce((product, each) => product * each, 1);
  return reshape(clips, [count, ...frame]) as Tensor4D;
}

/** In the order that {@link toImages} gives. */
export function joinFrames(frames: Clip): Tensor4D {
  return toImages(stack(frames, 1));
}

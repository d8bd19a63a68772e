/** Refusals of input that a network cannot take, as a config's clip length or patch size can give. */
import { LimpidError } from '@limpid/fileio/base';
import type { Tensor4D } from '@limpid/ops';

import type { Clip } from './video-network.js';

export function checkWindow(network: string, window: Clip, frames: number): void {
  if (window.length !== frames) {
    throw new LimpidError(
      `${network} takes ${frames} frames at a time, not ${window.length}. ` +
        "Make the dataset's number of frames the network's.",
    );
  }
}

export function checkSides(network: string, frame: Tensor4D, multiple: number): void {
  const [, height, width] = frame.shape;
  if (height % multiple !== 0 || width % multiple !== 0) {
    throw new LimpidError(
      `${network} takes frames whose sides are multiples of ${multiple}, not ${width}×${height}. ` +
        'Change the size of the patches, or crop the frames.',
    );
  }
}

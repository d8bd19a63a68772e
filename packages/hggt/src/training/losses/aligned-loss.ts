/** AdaTarget (Jo et al., 2021), which forgives an output small shifts of its texture. */
import type { Loss } from '@limpid/core/contracts';
import type { Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { MSELoss } from '@limpid/losses';
import {
  affineGrid,
  concat,
  gridSample,
  pad,
  reshape,
  type Tensor,
  type Tensor4D,
  tidy,
  toChannelsLast,
  unfold,
} from '@limpid/ops';
import { z } from 'zod';

import { LocNet } from '../../networks/loc-net.js';

/** The distance between two images, once `locator` has warped each piece of `output` onto `target`. */
export function alignedLoss(
  distance: Loss,
  locator: Module,
  output: Tensor4D,
  target: Tensor4D,
): Tensor {
  const { pieceSide: side, searchSide } = LocNet;
  const piecesOf = (image: Tensor4D, size: number): Tensor4D =>
    unfold(image, size, { stride: side });
  const asImages = (pieces: Tensor4D): Tensor4D =>
    toChannelsLast(reshape(pieces, [-1, 3, side, side]));

  return tidy(() => {
    const pieces = piecesOf(output, side);
    const around = piecesOf(pad(target, (searchSide - side) / 2, { mode: 'reflect' }), searchSide);
    const maps = reshape(locator.call(concat([pieces, around])), [-1, 2, 3]);
    const grid = affineGrid(maps, [side, side]);
    const warped = gridSample(asImages(pieces), grid, { paddingMode: 'border' });
    return distance.call(warped, asImages(piecesOf(target, side)));
  });
}

/** Upstream's name for the squared error that it takes after aligning. */
export const adaTargetLoss = defineComponent({
  kind: 'loss',
  scope: 'hggt',
  name: 'AdaTargetLoss',
  options: z.strictObject({ lossWeight: z.number().default(1) }),
  create: (given) => new MSELoss(given),
});

/** Flips, turns, shifts and stretches, as one resampling at twice the resolution. */
import {
  affineGrid,
  gridSample,
  pad,
  type Padding,
  type Pair,
  tensor,
  type Tensor4D,
  upfirdn2d,
} from '@limpid/ops';

import { type Affine, inTurn, isIdentity, scaling, translation } from './affine.js';
import { type Draws, gain, within } from './draws.js';
import type { PipelineOptions } from './options.js';

/** The low-pass filter of Daubechies's least asymmetric wavelet of 12 taps, `sym6`. */
const SYM6 = [
  0.015404109327027, 0.003490712084217, -0.117990111148191, -0.048311742585633, 0.491055941926747,
  0.787641141030194, 0.337929421727622, -0.072637522786463, -0.021060292512301, 0.044724901770666,
  0.001767711864243, -0.007800708325034,
];

/** Its taps add up to 1. It is orthogonal, so doubling and then halving with it changes nothing. */
export const LOW_PASS = SYM6.map((tap) => tap * Math.SQRT1_2);
const REACH = LOW_PASS.length / 2;

/** Where each pixel of one augmented image is read from: x and y in pixels, from the centre. */
export function drawSource(options: PipelineOptions, [height, width]: Pair, draws: Draws): Affine {
  const undoings = [scaling(1, 1)];
  const shift = (pixels: (side: number) => number): Affine =>
    translation(-pixels(width), -pixels(height));
  const turn = (): Affine => rotation(within(draws, Math.PI * options.rotateMax));

  if (draws.applies(options.xflip)) {
    undoings.push(scaling(draws.uniform() < 0.5 ? 1 : -1, 1));
  }
  if (draws.applies(options.rotate90)) {
    undoings.push(rotation((Math.PI / 2) * Math.floor(4 * draws.uniform())));
  }
  if (draws.applies(options.xint)) {
    undoings.push(shift((side) => Math.round(within(draws, options.xintMax * side))));
  }
  if (draws.applies(options.scale)) {
    const factor = gain(draws, options.scaleStd);
    undoings.push(scaling(1 / factor, 1 / factor));
  }

  // A turn on either side lets the stretch take any direction.
  const [turnsBefore, turnsAfter] = draws.appliesTwice(options.rotate);
  if (turnsBefore) {
    undoings.push(turn());
  }
  if (draws.applies(options.aniso)) {
    const factor = gain(draws, options.anisoStd);
    undoings.push(scaling(1 / factor, factor));
  }
  if (turnsAfter) {
    undoings.push(turn());
  }

  if (draws.applies(options.xfrac)) {
    undoings.push(shift((side) => draws.normal() * options.xfracStd * side));
  }
  return inTurn(undoings.reverse());
}

/** Reads each image through its map, with its mirror images around it. */
export function resample(images: Tensor4D, sources: readonly Affine[]): Tensor4D {
  if (sources.every(isIdentity)) {
    return images;
  }
  const [batch, height, width] = images.shape;
  const [left, right] = marginsFor(sources, 0, [height, width]);
  const [top, bottom] = marginsFor(sources, 1, [height, width]);

  const doubling: Padding = [REACH, REACH - 1, REACH, REACH - 1];
  const fine = upfirdn2d(
    pad(images, [left, right, top, bottom], { mode: 'reflect' }),
    LOW_PASS.map((tap) => 2 * tap),
    { up: 2, padding: doubling },
  );

  // Just large enough for the halving to need no padding.
  const [rows, columns] = [height, width].map((side) => 2 * (side + REACH - 1));
  const thetas = sources.map((source) =>
    inTurn([
      scaling(columns / 2, rows / 2),
      // A pixel lies on the first of the two that it becomes, and not between them.
      translation(0.5, 0.5),
      scaling(0.5, 0.5),
      source,
      scaling(2, 2),
      translation(left - right - 0.5, top - bottom - 0.5),
      scaling(2 / fine.shape[2], 2 / fine.shape[1]),
    ]),
  );
  const grid = affineGrid(tensor(thetas.flat(2), [batch, 2, 3]), [rows, columns]);
  return upfirdn2d(gridSample(fine, grid), LOW_PASS.toReversed(), { down: 2 });
}

/** What the batch reads before and after the image along x (0) or y (1), up to one mirror image. */
function marginsFor(sources: readonly Affine[], axis: 0 | 1, [height, width]: Pair): number[] {
  const half = [(width - 1) / 2, (height - 1) / 2];
  return [-1, 1].map((direction) => {
    const furthest = sources.reduce((most, source) => {
      const [x, y, offset] = source[axis];
      return Math.max(most, Math.abs(x) * half[0] + Math.abs(y) * half[1] + direction * offset);
    }, -Infinity);
    return Math.ceil(Math.min(Math.max(furthest + REACH - half[axis], 0), 2 * half[axis]));
  });
}

function rotation(angle: number): Affine {
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return [
    [cos, -sin, 0],
    [sin, cos, 0],
  ];
}

// FlowNet's augmentation: one affine map for both frames, and a slight further one for the second.
// As in MMFlow, they are drawn for a frame that is stretched to a unit square around the origin.
import type { DataSample } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { range } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { Affine, SQUARE_CORNERS } from '../../field/affine.js';
import { sizeOf } from '../../field/resample.js';
import { movePair } from './move-pair.js';
import { commonSize, DIRECTIONS } from './sample-arrays.js';

/** The mildest of MMFlow's settings hides the border about once in fifty draws. */
const MOST_DRAWS = 10_000;
const ROUNDING_SLACK = 1e-9;

const spread = z
  .strictObject({
    /** The largest shifts along x and y, as shares of the sides. */
    translates: z.tuple([z.number().nonnegative(), z.number().nonnegative()]).default([0, 0]),
    zoom: range(z.number().positive()).default([1, 1]),
    /** Scales x, and y by its inverse. */
    shear: range(z.number().positive()).default([1, 1]),
    rotate: range(z.number()).default([0, 0]),
  })
  .prefault({});

type Spread = z.output<typeof spread>;

export const randomAffine = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomAffine',
  options: z.strictObject({
    globalTransform: spread,
    relativeTransform: spread,
    preserveValid: z.boolean().default(true),
    checkBound: z.boolean().default(false),
  }),

  create: (options) => (sample, random) => {
    const size = commonSize(sample);
    const draw = options.preserveValid ? drawWithoutBorder : drawAfter;
    const first = draw(Affine.IDENTITY, options.globalTransform, random);
    const second = draw(first, options.relativeTransform, random);

    const [spanX, spanY] = [size.width, size.height].map((side) => Math.max(side - 1, 1));
    const toPixels = Affine.shift(0.5, 0.5).followedBy(Affine.scale(spanX, spanY));
    const inPixels = (map: Affine): Affine =>
      toPixels.inverse().followedBy(map).followedBy(toPixels);

    const border = options.preserveValid ? 'edge' : 'zero';
    const moved = movePair(sample, [inPixels(first), inPixels(second)], { size, border });
    if (options.checkBound) {
      occludeLeavers(moved);
    }
    return moved;
  },
});

function drawAfter(earlier: Affine, given: Spread, random: Random): Affine {
  const zoom = random.uniform(...given.zoom);
  const shear = random.uniform(...given.shear);
  const [x, y] = given.translates.map((most) => random.uniform(-most, most));

  return earlier
    .followedBy(Affine.scale(zoom * shear, zoom / shear))
    .followedBy(Affine.turn(random.uniform(...given.rotate)))
    .followedBy(Affine.shift(x, y));
}

function drawWithoutBorder(earlier: Affine, given: Spread, random: Random): Affine {
  for (let draws = 0; draws < MOST_DRAWS; draws++) {
    const map = drawAfter(earlier, given, random);
    const back = map.inverse();
    const sources = SQUARE_CORNERS.flatMap((corner) => back.apply(corner));
    if (sources.every((coordinate) => Math.abs(coordinate) <= 0.5 + ROUNDING_SLACK)) {
      return map;
    }
  }
  throw new LimpidError(
    `each of ${MOST_DRAWS} maps that were drawn shows the frame's border. Raise zoom, or turn preserve_valid off.`,
  );
}

/** Marks, in place, the pixels whose match is outside the other frame. */
function occludeLeavers({ arrays }: DataSample): void {
  for (const keys of DIRECTIONS.filter(({ flow, occ }) => flow in arrays && occ in arrays)) {
    const { width, height } = sizeOf(arrays[keys.flow]);
    const flow = arrays[keys.flow].data;

    for (let pixel = 0; pixel < width * height; pixel++) {
      const x = (pixel % width) + flow[2 * pixel];
      const y = Math.floor(pixel / width) + flow[2 * pixel + 1];
      if (x < 0 || y < 0 || x >= width || y >= height) {
        arrays[keys.occ].data[pixel] = 1;
      }
    }
  }
}

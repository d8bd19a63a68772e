import { crop, orient } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { mapArrays, probability, type Range } from '@limpid/engine/data';
import { z } from 'zod';

import { Affine, type Point } from '../../field/affine.js';
import { movePair } from './move-pair.js';
import { commonSize, DIRECTIONS, mapKeys } from './sample-arrays.js';

/** RAFT's rescaling leaves at least this many pixels more than its crop. */
const CROP_SLACK = 8;

const side = z.int().positive();

/** [height, width]. One of MMFlow's own configs writes it out twice. */
const cropSize = z
  .array(side)
  .refine(
    (sides) => [2, 4].includes(sides.length) && sides.every((each, i) => each === sides[i % 2]),
    'write it as [height, width]',
  )
  .transform(([height, width]) => ({ height, width }));

/** A frame smaller than the crop keeps its size, as in MMFlow. */
export const randomCrop = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomCrop',
  options: z.strictObject({ cropSize }),

  create: (options) => (sample, random) => {
    const whole = commonSize(sample);
    const height = Math.min(options.cropSize.height, whole.height);
    const width = Math.min(options.cropSize.width, whole.width);
    const top = random.integer(0, whole.height - height);
    const left = random.integer(0, whole.width - width);

    return height === whole.height && width === whole.width
      ? sample
      : mapArrays(sample, mapKeys(sample), (map) => crop(map, { top, left, height, width }));
  },
});

export const randomFlip = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomFlip',
  options: z.strictObject({
    prob: probability,
    direction: z.enum(['horizontal', 'vertical']).default('horizontal'),
  }),

  create({ prob, direction }) {
    const isVertical = direction === 'vertical';
    const orientation = { flipVertical: isVertical, flipHorizontal: !isVertical };

    return (sample, random) => {
      commonSize(sample);
      if (!random.chance(prob)) {
        return sample;
      }

      const flipped = mapArrays(sample, mapKeys(sample), (map) => orient(map, orientation));
      for (const { flow } of DIRECTIONS.filter((keys) => keys.flow in sample.arrays)) {
        const { data } = flipped.arrays[flow];
        for (let at = isVertical ? 1 : 0; at < data.length; at += 2) {
          data[at] = -data[at];
        }
      }
      return flipped;
    };
  },
});

/** RAFT's rescaling, with the crop that follows it. Scales and stretches are powers of two. */
export const spacialTransform = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'SpacialTransform',
  options: z
    .strictObject({
      spacialProb: probability,
      stretchProb: probability,
      cropSize,
      minScale: z.number().default(-0.2),
      maxScale: z.number().default(0.5),
      maxStretch: z.number().nonnegative().default(0.2),
    })
    .refine(({ minScale, maxScale }) => minScale <= maxScale, 'min_scale is above max_scale'),

  create: (options) => (sample, random) => {
    const { width, height } = commonSize(sample);
    if (!random.chance(options.spacialProb)) {
      return sample;
    }

    const size = options.cropSize;
    const least = Math.max((size.width + CROP_SLACK) / width, (size.height + CROP_SLACK) / height);
    const octaves = random.uniform(options.minScale, options.maxScale);
    const stretch = random.chance(options.stretchProb) ? options.maxStretch : 0;
    const [newWidth, newHeight] = [width, height].map((length) =>
      Math.round(length * Math.max(least, 2 ** (octaves + random.uniform(-stretch, stretch)))),
    );

    const left = random.integer(0, newWidth - size.width);
    const top = random.integer(0, newHeight - size.height);
    const motion = Affine.resizing(newWidth / width, newHeight / height).followedBy(
      Affine.shift(-left, -top),
    );
    return movePair(sample, [motion, motion], { size, border: 'edge', scatterSparse: true });
  },
});

export const randomRotation = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomRotation',
  options: z.strictObject({
    prob: probability,
    angle: z.number().min(-180).max(180),
    autoBound: z.boolean().default(false),
  }),

  create: (options) => (sample, random) => {
    const { width, height } = commonSize(sample);
    if (!random.chance(options.prob)) {
      return sample;
    }

    const turn = Affine.turn(random.uniform(-options.angle, options.angle));
    const [cos, sin] = [Math.abs(turn.xx), Math.abs(turn.yx)];
    const size = options.autoBound
      ? {
          width: Math.round(cos * width + sin * height),
          height: Math.round(sin * width + cos * height),
        }
      : { width, height };

    const centre: Point = [(width - 1) / 2, (height - 1) / 2];
    const growth = Affine.shift((size.width - width) / 2, (size.height - height) / 2);
    const motion = turn.about(centre).followedBy(growth);
    return movePair(sample, [motion, motion], { size, border: 'zero' });
  },
});

const share = z.number().min(-1).max(1);

/** A share of the frame's side: `[low, high]`, or one number for as much either way. */
const offset = z
  .union([share.nonnegative().transform((most): Range => [-most, most]), z.tuple([share, share])])
  .refine(([low, high]) => low <= high, 'write the range as [low, high]')
  .default([0, 0]);

export const randomTranslate = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'RandomTranslate',
  options: z.strictObject({ prob: probability.default(0), xOffset: offset, yOffset: offset }),

  create: (options) => (sample, random) => {
    const size = commonSize(sample);
    if (!random.chance(options.prob)) {
      return sample;
    }

    const motion = Affine.shift(
      size.width * random.uniform(...options.xOffset),
      size.height * random.uniform(...options.yOffset),
    );
    return movePair(sample, [motion, motion], { size, border: 'zero' });
  },
});

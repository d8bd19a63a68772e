import { toBytes, toRgb } from '@limpid/core/pixels';
import { range } from '@limpid/engine/data';
import { Image } from '@limpid/fileio/image';
import { recompress } from '@limpid/fileio/video';
import { chances, compress, drawWeighted } from '@limpid/sr/training';
import { z } from 'zod';

import { defineDegradation, degradationParams, oneChanceEach } from './degradation.js';
import { drift, step } from './drift.js';

const FEWEST_BITS = 1000;
const MOST_BITS = 1e9;

export const randomJpegCompression = defineDegradation(
  'RandomJPEGCompression',
  degradationParams.extend({ quality: range(z.number().min(1).max(100)), qualityStep: step }),
  (frames, { quality, qualityStep }, random) => {
    const qualities = drift(frames.length, quality, qualityStep, random);
    return Promise.all(
      frames.map((frame, at) => compress(toRgb(frame), Math.round(qualities[at]))),
    );
  },
);

const videoFields = degradationParams.extend({
  codec: z.array(z.enum(['libx264', 'h264', 'mpeg4'])),
  codecProb: chances,
  /** MMagic encodes one frame a second, so these are the bits of a frame. */
  bitrate: range(z.int().min(FEWEST_BITS).max(MOST_BITS)),
});

export const randomVideoCompression = defineDegradation(
  'RandomVideoCompression',
  videoFields.refine(
    ...oneChanceEach(
      (given: z.output<typeof videoFields>) => [given.codec, given.codecProb],
      'codec_prob',
    ),
  ),

  async (frames, given, random) => {
    const codec = drawWeighted(given.codec, given.codecProb, random) === 'mpeg4' ? 'mpeg4' : 'h264';
    const images = frames.map((frame) => {
      const { shape, data } = toBytes(toRgb(frame));
      return new Image({ height: shape[0], width: shape[1], channels: 3, data });
    });
    const results = await recompress(images, {
      codec,
      bitsAFrame: random.integer(...given.bitrate),
    });
    return results.map(({ height, width, data }) => ({ shape: [height, width, 3], data }));
  },
);

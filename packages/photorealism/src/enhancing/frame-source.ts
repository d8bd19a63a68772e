import type { PixelArray } from '@limpid/core/contracts';
import { bleedColours } from '@limpid/core/inference';
import { toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Image, ImageSource } from '@limpid/fileio/image';

import { firstNonFinite } from '../data/arrays.js';
import { classMasks, readClassMasks, readGBuffers, type RenderedFrame } from '../data/index.js';

/** A rendered frame. Values in memory are row by row, with the channels last, and of the picture's size. */
export interface FrameSource {
  readonly picture: ImageSource;
  /** An `.npz` file with the array `data`, or the values themselves. */
  readonly gbuffers: string | Float32Array;
  /** A picture of Cityscapes ids, or one id for each pixel. */
  readonly labels: string | Uint8Array;
}

export async function frameFrom(
  image: Image,
  { gbuffers, labels }: Omit<FrameSource, 'picture'>,
): Promise<RenderedFrame> {
  const size = { height: image.height, width: image.width };
  return {
    picture: toRgb(toPixelArray(image.hasAlpha ? bleedColours(image, false) : image)),
    gbuffers:
      typeof gbuffers === 'string'
        ? await readGBuffers(gbuffers, size)
        : gbuffersOf(gbuffers, image),
    masks: typeof labels === 'string' ? await readClassMasks(labels, size) : masksOf(labels, image),
  };
}

function gbuffersOf(data: unknown, { height, width }: Image): PixelArray {
  if (!(data instanceof Float32Array) || data.length % (height * width) !== 0) {
    throw new LimpidError(
      `gbuffers must be the path of an .npz file, or a Float32Array with some values for each of ${width} × ${height} pixels.`,
    );
  }
  const bad = firstNonFinite(data);
  if (bad >= 0) {
    throw new LimpidError(`gbuffers must be finite, but value ${bad} is ${data[bad]}.`);
  }
  return { shape: [height, width, data.length / (height * width)], data };
}

function masksOf(data: unknown, { height, width }: Image): PixelArray {
  if (!(data instanceof Uint8Array) || data.length !== height * width) {
    throw new LimpidError(
      `labels must be the path of a picture, or a Uint8Array with an id for each of ${width} × ${height} pixels.`,
    );
  }
  return classMasks({ shape: [height, width, 1], data });
}

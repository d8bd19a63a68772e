import { crop } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';

import type { Crop } from '../data/crop-tables.js';
import { stemOf } from '../data/file-list.js';
import { requireRoomForCrop, sizeOf } from '../data/frame.js';
import type { CropFeatures } from '../data/match-arrays.js';
import type { WorkOptions } from '../data/progress.js';
import { eachPicture } from './each-picture.js';
import { CROP_FEATURES, type Encoder } from './encoders.js';
import { batchOf, valuesOf } from './feature-choice.js';

export interface CropOptions {
  /** From each picture. */
  readonly crops: number;
  readonly cropSize: number;
  readonly seed: number;
}

export interface CollectedCrops {
  readonly crops: readonly Crop[];
  readonly features: CropFeatures;
  /** Why pictures were left out. */
  readonly failures: readonly string[];
}

const CROPS_AT_ONCE = 5;
/** As float32 they must fit the longest array of Node.js 20, which is 4 GiB. */
const MOST_CROPS = 2_000_000;

/** Cuts random squares from pictures, in the order of their paths, and describes each. */
export async function collectCrops(
  paths: readonly string[],
  encoder: Encoder,
  options: CropOptions & WorkOptions,
): Promise<CollectedCrops> {
  const { crops: count, cropSize: side, seed } = options;
  if (paths.length * count > MOST_CROPS) {
    throw new LimpidError(
      `${count} crops from each of ${paths.length} pictures are over the limit of ${MOST_CROPS}. Lower --crops.`,
    );
  }
  const crops: Crop[] = [];
  const values = new Float32Array(paths.length * count * CROP_FEATURES);

  const failures = await eachPicture(
    paths.toSorted(),
    async (picture, path, colours) => {
      const size = sizeOf(picture);
      requireRoomForCrop(path, size, side);
      const random = new Random(seed, 'crops', stemOf(path));
      const chosen = Array.from({ length: count }, () => {
        const [top, left] = [size.height, size.width].map((length) =>
          random.integer(0, length - side),
        );
        return { path, top, left, height: side, width: side };
      });

      for (let first = 0; first < count; first += CROPS_AT_ONCE) {
        const batch = chosen.slice(first, first + CROPS_AT_ONCE);
        const pixels = batch.map((region) => crop(picture, region));
        values.set(
          await valuesOf(() => encoder.encode(batchOf(pixels), colours)),
          crops.length * CROP_FEATURES,
        );
        crops.push(...batch);
      }
    },
    options,
  );

  if (crops.length === 0) {
    throw new LimpidError(
      `no picture gave a crop. ${failures[0]} See --crop-size, or run "limpid photorealism check".`,
    );
  }
  const features = {
    width: CROP_FEATURES,
    values: values.subarray(0, crops.length * CROP_FEATURES),
  };
  return { crops, features, failures };
}

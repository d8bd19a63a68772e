/** The npz files of crop features and of their neighbours. */
import { LimpidError } from '@limpid/fileio/base';
import { toFloat16, toFloat32 } from '@limpid/fileio/serialization';

import { firstNonFinite, readArrays, writeArrays, wrongShape } from './arrays.js';

/** A row of `width` values for each crop. */
export interface CropFeatures {
  readonly width: number;
  readonly values: Float32Array;
}

/** For each source crop, its `k` nearest target crops, nearest first. */
export interface Neighbours {
  readonly k: number;
  /** faiss writes -1 where it had too few crops. */
  readonly indices: Int32Array;
  /** Squared distances between features of unit length: `2 - 2 cos`. */
  readonly distances: Float32Array;
}

export function countOf({ values, width }: CropFeatures): number {
  return values.length / width;
}

export async function readCropFeatures(path: string): Promise<CropFeatures> {
  const [array] = await readArrays(path, ['crops']);
  if (array.shape.length !== 2 || array.data.length === 0) {
    throw wrongShape(path, 'crops', array, '[crops, features]');
  }
  const [, width] = array.shape;
  const values = toFloat32(array);
  const bad = firstNonFinite(values);
  if (bad >= 0) {
    throw new LimpidError(
      `${path}: the features of crop ${Math.floor(bad / width)} hold ${values[bad]}. Collect the crops again.`,
    );
  }
  return { width, values };
}

export function writeCropFeatures(path: string, features: CropFeatures): Promise<void> {
  const shape = [countOf(features), features.width];
  return writeArrays(path, {
    crops: { dtype: 'float16', shape, data: toFloat16(features.values) },
  });
}

export async function readNeighbours(path: string): Promise<Neighbours> {
  const [ind, dist] = await readArrays(path, ['ind', 'dist']);
  if (ind.shape.length !== 2 || ind.data.length === 0 || !ind.dtype.includes('int')) {
    throw wrongShape(path, 'ind', ind, 'whole numbers of [source crops, k]');
  }
  if (dist.shape.join() !== ind.shape.join()) {
    throw wrongShape(path, 'dist', dist, `[${ind.shape.join(', ')}] like "ind"`);
  }
  const indices = Int32Array.from(ind.data as ArrayLike<number | bigint>, Number);
  return { k: ind.shape[1], indices, distances: toFloat32(dist) };
}

export function writeNeighbours(
  path: string,
  { k, indices, distances }: Neighbours,
): Promise<void> {
  const shape = [indices.length / k, k];
  return writeArrays(path, {
    ind: { dtype: 'int64', shape, data: BigInt64Array.from(indices, BigInt) },
    dist: { dtype: 'float32', shape, data: distances },
  });
}

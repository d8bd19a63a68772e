import { LimpidError, listSome } from '@limpid/fileio/base';
import { dump, load, type StoredTensor } from '@limpid/fileio/serialization';

/** The arrays of an .npz file that have these names. */
export async function readArrays(path: string, names: readonly string[]): Promise<StoredTensor[]> {
  const arrays = (await load(path, { format: 'npz' })) as Record<string, unknown>;
  return names.map((name) => {
    const array = arrays[name];
    if (typeof array !== 'object' || array === null || !('dtype' in array)) {
      const held = listSome(Object.keys(arrays)) || 'nothing';
      throw new LimpidError(`${path} has no array of numbers called "${name}". It holds ${held}.`);
    }
    return array as StoredTensor;
  });
}

export function writeArrays(path: string, arrays: Record<string, StoredTensor>): Promise<void> {
  return dump(arrays, path, { format: 'npz', compress: true });
}

export function wrongShape(
  path: string,
  name: string,
  { shape }: StoredTensor,
  expected: string,
): LimpidError {
  return new LimpidError(`${path}: "${name}" must be ${expected}, and is [${shape.join(', ')}].`);
}

/** The index of the first value that is NaN or infinite, or -1. */
export function firstNonFinite(values: Float32Array): number {
  for (let i = 0; i < values.length; i++) {
    if (!Number.isFinite(values[i])) {
      return i;
    }
  }
  return -1;
}

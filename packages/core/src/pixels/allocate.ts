import type { PixelArray } from '../contracts/index.js';

export type PixelData = PixelArray['data'];

/** A zeroed array of the same type as `data`. */
export function allocateLike(data: PixelData, length: number): PixelData {
  if (data instanceof Float32Array) {
    return new Float32Array(length);
  }
  return data instanceof Uint16Array ? new Uint16Array(length) : new Uint8Array(length);
}

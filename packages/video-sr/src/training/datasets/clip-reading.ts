import type { PixelArray } from '@limpid/core/contracts';
import { stackFrames, toPixelArray, toRgb } from '@limpid/core/pixels';
import type { PixelCache } from '@limpid/engine/data';
import { type BackendArgs, readStoredImage } from '@limpid/fileio/storage';

import type { ListedFrame } from './clip-listing.js';

export interface ClipReadingOptions {
  readonly backendArgs?: BackendArgs | undefined;
  readonly cache?: PixelCache | undefined;
  /** Applied to each frame before it is cached, so it needs a cache of its own. */
  readonly prepare?: (frame: PixelArray) => PixelArray;
}

/** Reads frames as one RGB clip. A frame that is named twice is decoded once. */
export async function readClip(
  frames: readonly ListedFrame[],
  { backendArgs, cache, prepare = (frame) => frame }: ClipReadingOptions = {},
): Promise<PixelArray> {
  const decode = async (uri: string): Promise<PixelArray> =>
    prepare(toRgb(toPixelArray(await readStoredImage(uri, backendArgs))));

  const uris = frames.map(({ uri }) => uri);
  const reading = new Map(
    [...new Set(uris)].map((uri) => [uri, cache?.obtain(uri, () => decode(uri)) ?? decode(uri)]),
  );
  return stackFrames(await Promise.all(uris.map((uri) => reading.get(uri)!)), uris);
}

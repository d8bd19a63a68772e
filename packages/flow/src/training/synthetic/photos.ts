import type { PixelArray } from '@limpid/core/contracts';
import { imresize, toBytes, toPixelArray, toRgb } from '@limpid/core/pixels';
import { describeSize, type ImageSize, measureImages, PixelCache } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { type BackendArgs, listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';

import { toTexels } from './texture.js';

const SHORTEST_SIDE = 32;
/** Larger photos are reduced: they would crowd the cache, and are soft at full size. */
const LONGEST_SIDE = 1024;
/** A photo at half its size has finer detail, and no trace of its compression. */
const HALVING_ODDS = 0.35;

interface PhotoOptions {
  readonly photos: readonly string[];
  readonly backendArgs?: BackendArgs | undefined;
  readonly cacheMb?: number | undefined;
}

/** The photos that layers are cut from, each decoded once. */
export class Photos {
  readonly notes: readonly string[];
  private readonly usable: readonly ImageSize[];
  private readonly backendArgs: BackendArgs | undefined;
  private readonly cache: PixelCache;

  static async open(options: PhotoOptions): Promise<Photos> {
    const { photos: folders, backendArgs } = options;
    const lists = await Promise.all(
      folders.map((root) => listImageGroups([{ root }], { recursive: true, backendArgs })),
    );
    const paths = lists.flat().map((group) => group.paths[0]);
    return new Photos(await measureImages(paths, backendArgs), options);
  }

  private constructor(all: readonly ImageSize[], { photos, backendArgs, cacheMb }: PhotoOptions) {
    const isUsable = (photo: ImageSize): boolean =>
      Math.min(photo.width, photo.height) * reductionOf(photo) >= SHORTEST_SIDE;
    const small = all.filter((photo) => !isUsable(photo)).map(describeSize);
    if (small.length === all.length) {
      throw new LimpidError(`no photo in ${photos.join(', ')} has ${SHORTEST_SIDE} pixels a side`);
    }

    const note = `Left out ${small.length} of ${all.length} photos as too small or narrow: ${listSome(small, 3)}`;
    this.notes = small.length > 0 ? [note] : [];
    this.usable = all.filter(isUsable);
    this.backendArgs = backendArgs;
    this.cache = new PixelCache(cacheMb);
  }

  /** As texels. */
  pick(random: Random): Promise<PixelArray> {
    const photo = random.choice(this.usable);
    return random.chance(HALVING_ODDS)
      ? this.cache.obtain(`${photo.path}\0half`, async () => imresize(await this.load(photo), 0.5))
      : this.load(photo);
  }

  private load(photo: ImageSize): Promise<PixelArray> {
    return this.cache.obtain(photo.path, async () => {
      const image = await readStoredImage(photo.path, this.backendArgs);
      const pixels = toBytes(toRgb(toPixelArray(image)));
      return toTexels(reductionOf(photo) < 1 ? imresize(pixels, reductionOf(photo)) : pixels);
    });
  }
}

function reductionOf({ width, height }: ImageSize): number {
  return Math.min(1, LONGEST_SIDE / Math.max(width, height));
}

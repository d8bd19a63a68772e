import type { PixelArray } from '@limpid/core/contracts';
import { resize, toBytes, toPixelArray, toRgb } from '@limpid/core/pixels';
import { describeSize, type ImageSize, measureImages, PixelCache } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { type BackendArgs, listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Size } from '@limpid/fileio/image';
import type { Random } from '@limpid/ops/random';

import { findContrasts, findPatches } from './superpixels.js';

const SHORTEST_SIDE = 32;
/** Photos are kept at twice the side of a composite, or at this if it is more. */
const LEAST_KEPT_SIDE = 512;

interface PhotoOptions {
  readonly photos: readonly string[];
  readonly size: Size;
  readonly backendArgs?: BackendArgs | undefined;
  readonly cacheMb?: number | undefined;
}

/** The photos that composites are made from, each decoded and cut into patches once. */
export class Photos {
  readonly notes: readonly string[];
  private readonly usable: readonly ImageSize[];
  private readonly options: PhotoOptions;
  private readonly cache: PixelCache;

  static async open(options: PhotoOptions): Promise<Photos> {
    const { photos: folders, backendArgs } = options;
    const lists = await Promise.all(
      folders.map((root) => listImageGroups([{ root }], { recursive: true, backendArgs })),
    );
    const paths = lists.flat().map((group) => group.paths[0]);
    return new Photos(await measureImages(paths, backendArgs), options);
  }

  private constructor(all: readonly ImageSize[], options: PhotoOptions) {
    const isUsable = ({ width, height }: Size): boolean => Math.min(width, height) >= SHORTEST_SIDE;
    const small = all.filter((photo) => !isUsable(photo)).map(describeSize);
    if (small.length === all.length) {
      const folders = options.photos.join(', ');
      throw new LimpidError(`no photo in ${folders} has ${SHORTEST_SIDE} pixels a side`);
    }

    const note = `Left out ${small.length} of ${all.length} photos as too small: ${listSome(small, 3)}`;
    this.notes = small.length > 0 ? [note] : [];
    this.usable = all.filter(isUsable);
    this.options = options;
    this.cache = new PixelCache(options.cacheMb);
  }

  pick(random: Random): string {
    return random.choice(this.usable).path;
  }

  /** RGB bytes. A composite has its own proportions, so each side is reduced by itself. */
  pixelsOf(path: string): Promise<PixelArray> {
    return this.cache.obtain(path, async () => {
      const image = await readStoredImage(path, this.options.backendArgs);
      const [height, width] = (['height', 'width'] as const).map((side) =>
        Math.min(image[side], Math.max(LEAST_KEPT_SIDE, 2 * this.options.size[side])),
      );
      return resize(toBytes(toRgb(toPixelArray(image))), { height, width }, { filter: 'area' });
    });
  }

  patchesOf(path: string): Promise<PixelArray> {
    return this.cache.obtain(`${path}\0patches`, async () =>
      findPatches(await this.pixelsOf(path)),
    );
  }

  contrastsOf(path: string): Promise<PixelArray> {
    return this.cache.obtain(`${path}\0contrasts`, async () =>
      findContrasts(await this.pixelsOf(path), await this.patchesOf(path)),
    );
  }
}

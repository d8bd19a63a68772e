import { request } from '@limpid/web/ui';

import type { ShownSet } from '../server/messages.js';

/** A set with its pictures decoded, so that all five can appear in one frame. */
export interface LoadedSet extends ShownSet {
  readonly pictures: { readonly original: ImageBitmap; readonly versions: readonly ImageBitmap[] };
}

/** Holds the pictures of the sets that are about to be shown. */
export class PictureCache {
  private readonly loads = new Map<string, Promise<ImageBitmap[]>>();

  async load(set: ShownSet): Promise<LoadedSet> {
    const urls = [set.original, ...set.versions.map(({ url }) => url)];
    const load = this.loads.get(set.id) ?? Promise.all(urls.map(decode));
    this.loads.set(set.id, load);

    try {
      const [original, ...versions] = await load;
      return { ...set, pictures: { original, versions } };
    } catch (error) {
      this.loads.delete(set.id);
      throw error;
    }
  }

  /** Loads these sets and frees the rest. A failure is met again, and told, when its set is due. */
  keepOnly(sets: readonly ShownSet[]): void {
    for (const [id, load] of this.loads) {
      if (!sets.some((set) => set.id === id)) {
        this.loads.delete(id);
        load.then((pictures) => pictures.forEach((picture) => picture.close())).catch(ignore);
      }
    }
    sets.forEach((set) => void this.load(set).catch(ignore));
  }
}

/** Training ignores profiles. If only the original had one, its colours would differ here alone. */
async function decode(url: string): Promise<ImageBitmap> {
  const response = await request(url);
  return createImageBitmap(await response.blob(), { colorSpaceConversion: 'none' });
}

function ignore(): void {}

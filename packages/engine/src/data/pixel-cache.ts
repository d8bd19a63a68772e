import type { PixelArray } from '@limpid/core/contracts';
import { LRUCache } from 'lru-cache';

const DEFAULT_MEGABYTES = 1024;

/** Keeps the most recently used images, up to a size. Each loader thread has its own. */
export class PixelCache {
  private readonly entries: LRUCache<string, PixelArray>;

  constructor(megabytes = DEFAULT_MEGABYTES) {
    this.entries = new LRUCache({
      maxSize: Math.ceil(megabytes * 2 ** 20),
      sizeCalculation: ({ data }) => Math.max(1, data.byteLength),
    });
  }

  /** `make` must give the same pixels each time, so that no result depends on what was kept. */
  async obtain(key: string, make: () => Promise<PixelArray>): Promise<PixelArray> {
    let pixels = this.entries.get(key);
    if (!pixels) {
      pixels = await make();
      this.entries.set(key, pixels);
    }
    return pixels;
  }
}

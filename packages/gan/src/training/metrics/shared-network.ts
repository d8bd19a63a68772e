import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import type { FeatureExtractor } from '@limpid/metrics/generative';

interface Loaded<Extractor> {
  readonly extractor: Promise<Extractor>;
  readonly features: WeakMap<PixelArray, Float32Array>;
  users: number;
}

const loaded = new Map<string, Loaded<FeatureExtractor>>();

/** One metric's hold on a feature network. Those with the same `key` share it, and each picture's features. */
export class SharedNetwork<Extractor extends FeatureExtractor = FeatureExtractor> {
  private readonly key: string;
  private readonly create: (signal?: AbortSignal) => Promise<Extractor>;
  private held: (Loaded<Extractor> & { ready?: Extractor }) | undefined;

  constructor(key: readonly unknown[], create: (signal?: AbortSignal) => Promise<Extractor>) {
    this.key = JSON.stringify(key);
    this.create = create;
  }

  get extractor(): Extractor {
    if (!this.held?.ready) {
      throw new LimpidError('the feature network is not loaded. Await prepare() on its metric.');
    }
    return this.held.ready;
  }

  async prepare({ signal }: { signal?: AbortSignal | undefined } = {}): Promise<void> {
    if (!this.held) {
      const entry = loaded.get(this.key) ?? {
        extractor: this.create(signal),
        features: new WeakMap(),
        users: 0,
      };
      loaded.set(this.key, entry);
      entry.users += 1;
      this.held = entry as Loaded<Extractor>;
    }
    this.held.ready = await this.held.extractor;
  }

  async features(pictures: readonly PixelArray[]): Promise<Float32Array[]> {
    const { extractor } = this;
    const known = this.held!.features;
    const missing = pictures.filter((picture) => !known.has(picture));
    (await extractor.features(missing)).forEach((row, index) => known.set(missing[index], row));
    return pictures.map((picture) => known.get(picture)!);
  }

  dispose(): void {
    if (this.held && --this.held.users === 0) {
      loaded.delete(this.key);
      this.held.ready?.dispose();
    }
    this.held = undefined;
  }
}

import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { Image } from '@limpid/fileio/image';
import { exists } from '@limpid/fileio/storage';
import { Random } from '@limpid/ops/random';

import { frameName } from '../../blur/frame-name.js';
import { openSyntheticBlur, syntheticBlurOptions } from './dataset.js';

export interface SynthesisOptions {
  readonly photos: string[];
  readonly output: string;
  readonly count: number;
  readonly size?: number | undefined;
  readonly blurLength?: [least: number, most: number] | undefined;
  readonly seed: number;
  readonly overwrite?: boolean | undefined;
  readonly signal?: AbortSignal | undefined;
  readonly onProgress?: (progress: { done: number; total: number }) => void;
  readonly onNotice?: (message: string) => void;
}

/** Writes the trees `sharp` and `blur`. Pair `i` is a function of the seed and `i`. */
export async function writeSyntheticPairs(options: SynthesisOptions): Promise<void> {
  const { photos, output, count, size, blurLength, seed, signal, onProgress, onNotice } = options;
  const folders = { gt: join(output, 'sharp'), img: join(output, 'blur') };
  for (const folder of Object.values(folders)) {
    if (!options.overwrite && (await exists(folder))) {
      throw new LimpidError(`${folder} exists. Pass --overwrite to write into it.`);
    }
  }

  const dataset = await openSyntheticBlur(syntheticBlurOptions.parse({ photos, size, blurLength }));
  dataset.notes?.forEach((note) => onNotice?.(note));

  for (let index = 0; index < count; index++) {
    signal?.throwIfAborted();
    onProgress?.({ done: index, total: count });
    const { arrays } = await dataset.sample(index, new Random(seed, 'synthesize', index));
    await Promise.all(
      Object.entries(folders).map(([key, folder]) => {
        const { shape, data } = arrays[key];
        const image = new Image({
          height: shape[0],
          width: shape[1],
          channels: 3,
          data: data as Uint8Array,
        });
        return image.save(join(folder, frameName(index)));
      }),
    );
  }
}

import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { crop, toPixelArray } from '@limpid/core/pixels';
import { Image, readImage } from '@limpid/fileio/image';
import { createLmdb } from '@limpid/fileio/storage';

import type { Benchmark } from '../benchmark.js';
import { limpidSide, peerSide, race } from '../race.js';

const PHOTO = fileURLToPath(new URL('../../../../test-data/photos/astronaut.png', import.meta.url));

/** The sides of DIV2K's sub-images, and of their inputs at a scale of 4. */
const CASES = [
  { layout: 'basicsr', side: 480, values: 'PNG' },
  { layout: 'basicsr', side: 120, values: 'PNG' },
  { layout: 'edvr', side: 480, values: 'bare pixels' },
] as const;

export const lmdb: Benchmark = {
  name: 'lmdb',

  async *run(options) {
    const count = options.quick ? 2 : 32;
    const photo = toPixelArray(await readImage(PHOTO));
    const sides = [
      limpidSide('lmdb'),
      peerSide('py-lmdb + OpenCV', 'lmdb_read', ['lmdb', 'numpy', 'opencv-python-headless']),
    ];

    for (const { layout, side, values } of CASES) {
      const images = join(options.folder, `${layout}-${side}`);
      for (let index = 0; index < count; index++) {
        const { data } = crop(photo, { top: index, left: index, height: side, width: side });
        const image = new Image({
          width: side,
          height: side,
          channels: 3,
          data: data as Uint8Array,
        });
        await image.save(join(images, `${index}.png`));
      }

      const database = `${images}.lmdb`;
      const keys = await createLmdb(images, database, { layout, dataFormat: 1 });
      const title = `read ${count} images of ${side} x ${side} from an LMDB of ${values}`;
      yield race({ title, sides, job: { database, keys, layout, side }, tolerance: 0 }, options);
    }
  },
};

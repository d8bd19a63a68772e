import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { Registry } from '@limpid/core/registry';
import { Image } from '@limpid/fileio/image';

import { components } from '../../src/training/index.js';

export const registry = new Registry(components);

export const IHARMONY_LIST = [
  'HCOCO/composite_images/c35_434_1.jpg',
  'HCOCO/composite_images/c35_434_2.jpg',
  'Hday2night/composite_images/d48-20120628_200951_1_3.jpg',
  'HAdobe5k/composite_images/a0001_1_1.jpg',
];

/** Composites are grey 60, real pictures grey 200, and the left half of a mask is set. */
export async function writeTriple(root: string, paths: string[], width = 24, height = 16) {
  const images = [
    paint(width, height, 3, (x) => (x < width / 2 ? 60 : 200)),
    paint(width, height, 1, (x) => (x < width / 2 ? 255 : 0)),
    paint(width, height, 3, () => 200),
  ];
  for (const [index, path] of paths.entries()) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    await new Image(images[index]).save(join(root, path));
  }
}

/** Its root has an underscore, which the original's loader cannot take. */
export async function writeIHarmony4() {
  const root = join(scratchFolder(), 'i_harmony_4');
  const others = [
    ['HCOCO/masks/c35_434.png', 'HCOCO/real_images/c35.jpg'],
    ['HCOCO/masks/c35_434.png', 'HCOCO/real_images/c35.jpg'],
    [
      'Hday2night/masks/d48-20120628_200951_1.png',
      'Hday2night/real_images/d48-20120628_200951.jpg',
    ],
    ['HAdobe5k/masks/a0001_1.png', 'HAdobe5k/real_images/a0001.jpg'],
  ];
  for (const [index, composite] of IHARMONY_LIST.entries()) {
    await writeTriple(root, [composite, ...others[index]]);
  }
  const originals = [IHARMONY_LIST[3], ...others[3]].map((path) => path.replace('5k/', '5kori/'));
  await writeTriple(root, originals, 54, 38);

  writeFileSync(join(root, 'list.txt'), `${IHARMONY_LIST.join('\n')}\n`);
  return { type: 'IHarmony4', data_root: root, ann_file: 'list.txt' };
}

export function pixels(width, height, channels, sampleAt) {
  return { shape: [height, width, channels], data: paint(width, height, channels, sampleAt).data };
}

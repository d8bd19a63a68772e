import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { pairLandmarks } from '../../src/commands/landmark-pairing.js';

function folderWith(...names) {
  const folder = scratchFolder();
  for (const name of names) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), '');
  }
  return folder;
}

test('a folder of landmarks mirrors the input folder', async () => {
  const folder = folderWith('a.json', '2020/a.pts', 'b.c.txt');
  const photos = ['in/a.jpg', 'in/2020/a.jpg', 'inner/b.c.png'];
  const fileOf = await pairLandmarks(folder, ['in', 'inner/b.c.png'], photos);

  expect(photos.map(fileOf)).toEqual(
    ['a.json', '2020/a.pts', 'b.c.txt'].map((name) => join(folder, name)),
  );
});

test('a photo with no file, or with two, is named', async () => {
  const folder = folderWith('a.json', 'a.pts');
  const fileOf = await pairLandmarks(folder, ['in'], ['in/a.jpg', 'in/b.jpg']);

  expect(() => fileOf('in/a.jpg')).toThrow(/a\.json or .*a\.pts\. Keep one/);
  expect(() => fileOf('in/b.jpg')).toThrow(`Put them in ${join(folder, 'b.json')}`);
});

test('photos cannot share landmarks by accident', async () => {
  const folder = folderWith('a.json');
  const photos = ['x/a.jpg', 'y/a.jpg'];

  await expect(pairLandmarks(folder, photos, photos)).rejects.toThrow('the same landmarks');
  await expect(pairLandmarks(join(folder, 'a.json'), photos, photos)).rejects.toThrow(
    'there are 2 photos',
  );
});

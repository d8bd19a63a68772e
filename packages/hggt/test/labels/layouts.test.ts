import { dirname, join, relative } from 'node:path';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import { findGroups, listImageSets, surveyImageSets, VERSIONS } from '../../src/labels/index.js';

const folderOf = (...names) =>
  dirname(writeFiles(Object.fromEntries(['notes.txt', ...names].map((name) => [name, '']))));
const setFiles = (name) => [
  `original/${name}.png`,
  ...VERSIONS.map((v) => `${v}/${name}_${v}.png`),
];

test.each([
  [[['', 'labels']], 'original'],
  [[['images', 'labels']], 'Original'],
  [[['images/0-20193', 'labels/0-20193']], 'original'],
  [[['images0-1000', 'labels0-1000']], 'original'],
  [
    [
      ['01_subdir/images0-2', '01_subdir/labels0-2'],
      ['02_subdir/images2-4', '02_subdir/labels2-4'],
    ],
    'original',
  ],
])('finds the groups %j', async (groups, original) => {
  const folder = folderOf(...groups.map(([images]) => join(images, original, 'a.png')));
  const found = await findGroups(folder);
  expect(
    found.map((group) => [group.images, group.labels].map((path) => relative(folder, path))),
  ).toEqual(groups.map((paths) => paths.map((path) => path && join(path))));
});

test('a folder with no sets, or none at all, is named', async () => {
  await expect(findGroups(scratchFolder())).rejects.toThrow(/holds no image sets/);
  await expect(findGroups('no/such')).rejects.toThrow(
    'cannot read no/such: no such file or folder',
  );
});

test('sets come in natural order, without hidden or other files', async () => {
  const folder = folderOf(
    ...['a10', 'a2'].flatMap(setFiles),
    'original/._a2.png',
    'original/Thumbs.db',
  );
  expect((await listImageSets(folder)).map(({ name }) => name)).toEqual(['a2', 'a10']);
});

test('an accent pairs with itself however it is spelt', async () => {
  const folder = folderOf('original/cafe\u0301.JPG', ...setFiles('caf\u00e9').slice(1));
  expect(await listImageSets(folder)).toHaveLength(1);
});

test('a missing or doubled version is reported by name', async () => {
  const folder = folderOf(
    ...setFiles('a'),
    ...setFiles('b').toSpliced(3, 1),
    ...setFiles('c'),
    '01/c_01.jpg',
  );
  expect(await surveyImageSets(folder)).toMatchObject({
    sets: [{ name: 'a' }],
    faults: ['b lacks 03/b_03.png', 'c has both c_01.jpg and c_01.png'],
  });
  await expect(listImageSets(folder)).rejects.toThrow('b lacks 03/b_03.png');
});

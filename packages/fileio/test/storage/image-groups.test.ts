import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';

import fc from 'fast-check';
import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { listImageGroups } from '../../src/storage/index.js';

/** Pairs `gt` with `lq` in a folder of empty files, and gives each group as [key, gt, lq]. */
async function pair(files, { list, gt, lq, ...options } = {}) {
  const root = scratchFolder();
  for (const file of files) {
    mkdirSync(dirname(join(root, file)), { recursive: true });
    writeFileSync(join(root, file), '');
  }
  writeFileSync(join(root, 'list.txt'), list ?? '');

  const groups = await listImageGroups(
    [
      { root: join(root, 'gt'), template: gt },
      { root: join(root, 'lq'), template: lq },
    ],
    { recursive: true, listFile: list && join(root, 'list.txt'), ...options },
  );
  return groups.map(({ key, paths }) => [
    key,
    ...paths.map((path) => relative(root, path).replaceAll(sep, '/')),
  ]);
}

test('pairs by relative path in natural order, and skips other files', async () => {
  const names = ['10.png', '2.png', 'sub/2.png'];
  const groups = await pair([
    'gt/notes.txt',
    'lq/._2.png',
    ...names.flatMap((name) => [`gt/${name}`, `lq/${name}`]),
  ]);
  expect(groups).toEqual(
    ['2', '10', 'sub/2'].map((key) => [key, `gt/${key}.png`, `lq/${key}.png`]),
  );
});

test('applies a template to the last part of a name, in either folder', async () => {
  const groups = await pair(['gt/s/hr_a.b.png', 'lq/s/a.bx4.JPG'], { gt: 'hr_{}', lq: '{}x4' });
  expect(groups).toEqual([['s/a.b', 'gt/s/hr_a.b.png', 'lq/s/a.bx4.JPG']]);
});

test('names the images without a partner, on either side', async () => {
  await expect(pair(['gt/a.png', 'gt/b.png', 'lq/ax4.png'], { lq: '{}x2' })).rejects.toThrow(
    /2 images in .*gt have no partner named like "\{\}x2" in .*lq: a.png, b.png/,
  );
  await expect(pair(['gt/a.png', 'lq/a.png', 'lq/b.png'])).rejects.toThrow(
    /1 image in .*lq has no partner in .*gt: b.png/,
  );
});

test('matches an accent however it is encoded', async () => {
  expect(await pair(['gt/caf\u00e9.png', 'lq/cafe\u0301.png'])).toHaveLength(1);
});

test('refuses to guess between partners', async () => {
  await expect(pair(['gt/a.png', 'lq/a.jpg', 'lq/a.bmp'])).rejects.toThrow(/a\.bmp.*a\.jpg/);
});

test('a list picks and orders the images, and may leave out extensions', async () => {
  const files = ['a', 'b', 'c'].flatMap((key) => [`gt/${key}.png`, `lq/${key}.png`]);
  expect((await pair(files, { list: 'c.png (8,8,3) 1\na\n' })).map(([key]) => key)).toEqual([
    'c',
    'a',
  ]);
  await expect(pair(files, { list: 'd.png\n' })).rejects.toThrow(/in .*list.txt .* .*gt: d.png/);
  await expect(pair(files, { list: '\n\n' })).rejects.toThrow('lists no images');
});

test('a list means the same however it was typed and saved', async () => {
  const spelling = fc.record({
    name: fc.constantFrom('sub/my é (1).png', 'sub\\my é (1).png', './sub/my é (1).png'),
    size: fc.constantFrom('', ' (480,480,3)', '\t(480, 480, 3) 1', ' (480, 480)'),
    gap: fc.constantFrom('', '  ', '\t'),
    end: fc.constantFrom('', '\n', '\r\n\r\n', '\r'),
    start: fc.constantFrom('', '\uFEFF', '\n'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
  });
  await fc.assert(
    fc.asyncProperty(spelling, async ({ name, size, gap, end, start, encoding }) => {
      const list = Buffer.from(start + gap + name + size + gap + end, encoding);
      const groups = await pair(['gt/sub/my é (1).png', 'lq/sub/my é (1).png'], { list });
      expect(groups.map(([key]) => key)).toEqual(['sub/my é (1)']);
    }),
    { numRuns: 40 },
  );
});

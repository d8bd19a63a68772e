import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { planPair, planSequences } from '../../src/commands/pair-plan.js';

function folderOf(...names) {
  const root = scratchFolder();
  for (const name of names) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(join(root, name), '');
  }
  return root;
}

test('frames pair up in natural order, and never across folders', async () => {
  const root = folderOf(
    'a/10.png',
    'a/2.png',
    'a/1.png',
    'b/é1.JPG',
    'b/é2.JPG',
    'c/1.png',
    'x.txt',
  );
  const { jobs, ignored } = await planSequences(root, join(root, 'out'), undefined);
  const short = (...paths) => paths.map((path) => relative(root, path)).join(' ');

  expect(jobs.map(({ input, second, output }) => short(input, second, output))).toEqual([
    'a/1.png a/2.png out/a/1.flo',
    'a/2.png a/10.png out/a/2.flo',
    'b/é1.JPG b/é2.JPG out/b/é1.flo',
  ]);
  expect(short(...ignored)).toBe('c/1.png x.txt');
});

test.each([
  [['1.png'], 'out', undefined, 'no two frames side by side'],
  [['1.png', '2.png'], 'out.flo', undefined, 'needs a folder as output'],
  [['1.png', '2.png'], '.', 'png', '1.png is one of the frames'],
  [['1.png', '2.png'], 'out', 'exr', '"exr" is not a format for flow'],
  [['1.jpg', '1.png', '2.png'], 'out', undefined, 'would both be written to'],
])(
  'the frames %j with the output %s and the format %s are refused',
  async (names, out, format, message) => {
    const root = folderOf(...names);
    await expect(planSequences(root, join(root, out), format)).rejects.toThrow(message);
  },
);

test.each([
  ['out.png', undefined, 'out.png', 'png'],
  ['out.png', 'kitti', 'out.png', 'kitti'],
  ['out/', undefined, join('out', 'a.flo'), 'flo'],
  ['out/', 'jpg', join('out', 'a.jpg'), 'jpeg'],
])(
  'a pair with the output %s and the format %s goes to %s as %s',
  async (out, asked, output, format) => {
    const { jobs } = await planPair('in/a.png', 'in/b.png', out, asked);
    expect(jobs).toEqual([{ input: 'in/a.png', second: 'in/b.png', output, format }]);
  },
);

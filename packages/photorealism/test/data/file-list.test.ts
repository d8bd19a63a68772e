import { writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { mutationsOf } from '#test-support/mutations';
import { writeFiles } from '#test-support/write-files';

import { columnOf, readFileList } from '../../src/data/index.js';

const CLEAN = 'img/a 1.png,seg/a.png\nimg/é.jpg,seg/b.png\n';
const FILES = ['img/a 1.png', 'seg/a.png', 'img/é.jpg', 'seg/b.png', 'seg/a 1.png', 'x,y.png'];

function listOf(content) {
  const list = writeFiles({
    'list.txt': '',
    ...Object.fromEntries(FILES.map((name) => [name, ''])),
  });
  writeFileSync(list, typeof content === 'function' ? content(dirname(list)) : content);
  return list;
}

test.each([
  ['a clean list', CLEAN],
  ['a byte-order mark', `\uFEFF${CLEAN}`],
  ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
  ['UTF-16', Buffer.from(`\uFEFF${CLEAN}`, 'utf16le')],
  ['spaces after commas and at line ends', CLEAN.replaceAll(',', ', ').replaceAll('\n', ' \n')],
  ['blank lines, comments and no last line end', `# picture, labels\n\n,,\n${CLEAN.trim()}`],
  ['backslashes', CLEAN.replaceAll('/', '\\')],
  ['quotation marks', CLEAN.replace(/[^,\n]+/g, ' "$&"')],
  ['semicolons', `sep=;\n${CLEAN.replaceAll(',', ';')}`],
  ['tabs', CLEAN.replaceAll(',', '\t')],
  ['empty last columns', CLEAN.replaceAll('\n', ',,\n')],
  ['columns that photographs do not need', CLEAN.replaceAll('\n', ',gone.npz,gone.png\n')],
  ['absolute paths', (root) => CLEAN.replace(/img|seg/g, (name) => join(root, name))],
  [
    'paths from the working folder',
    (root) => CLEAN.replace(/img|seg/g, (name) => relative('.', join(root, name))),
  ],
])('a list with %s names the same frames', async (_, content) => {
  const list = listOf(content);
  const frames = await readFileList(list, 'photos');
  const at = (name) => join(dirname(list), name);

  expect(frames.map(({ stem, picture, robustLabels }) => [stem, picture, robustLabels])).toEqual([
    ['a 1', at('img/a 1.png'), at('seg/a.png')],
    ['é', at('img/é.jpg'), at('seg/b.png')],
  ]);
});

test('a quoted name may hold a comma', async () => {
  const [{ stem }] = await readFileList(listOf('"x,y.png",seg/a.png'), 'photos');
  expect(stem).toBe('x,y');
});

test('lines with a missing file are left out, and named', async () => {
  const notices = [];
  const list = listOf(`${CLEAN}\nseg/b.png,gone.png\n,seg/a.png\n`);
  const frames = await readFileList(list, 'photos', { onSkip: (text) => notices.push(text) });

  expect(frames.map(({ line }) => line)).toEqual([1, 2]);
  expect(notices).toEqual([
    expect.stringMatching(/2 of 4 lines.*line 4 \(.*gone.png\), line 5 \(no picture\)/),
  ]);
});

test.each([
  ['', /lists no frames/],
  ['gone.png\n', /every line names a missing file, as in line 1/],
  [`${CLEAN}seg/a 1.png\n`, /list.txt:3: line 1 has a picture called "a 1" too/],
  ['"img/a 1.png,seg/a.png\n', /list.txt:1: its quotation marks/],
])('the list %j is refused', async (content, message) => {
  await expect(readFileList(listOf(content), 'photos')).rejects.toThrow(message);
});

test('a column that is needed and empty is named with its line', async () => {
  const [, frame] = await readFileList(listOf(CLEAN), 'rendered');
  expect(() => columnOf(frame, 'gbuffers')).toThrow(
    /list.txt:2: it names no G-buffers in column 3/,
  );
});

test('a damaged list is read or refused, and never crashes', async () => {
  const list = listOf(CLEAN);
  const property = fc.asyncProperty(mutationsOf(Buffer.from(CLEAN)), async (bytes) => {
    writeFileSync(list, bytes);
    const result = await readFileList(list, 'photos', { onSkip() {} }).catch((error) => error);
    expect(result instanceof LimpidError || result.length > 0).toBe(true);
  });
  await fc.assert(property, { numRuns: 200 });
});

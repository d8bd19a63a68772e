import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { mutationsOf } from '#test-support/mutations';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import {
  checkPerson,
  imageSetAt,
  LABELS,
  readLabelFile,
  writeLabelFile,
} from '../../src/labels/index.js';

const CONTENT = {
  Picture_1: { Name: 'a-1-2.png', File: 'original', Label: null },
  Picture_2: { Name: 'a-1-2_01.png', File: '01', Label: 'Positive' },
  Picture_3: { Name: 'a-1-2_02.png', File: '02', Label: 'Similar' },
  Picture_4: { Name: 'a-1-2_03.png', File: '03', Label: 'Negative' },
  Picture_5: { Name: 'a-1-2_04.png', File: '04', Label: 'Positive' },
  Time_cost: { Start: '2022-01-31 09:00:00', End: '2022-01-31 09:00:30', Total: 30 },
};
const TEXT = JSON.stringify(CONTENT, null, 4);
const READ = { labels: ['Positive', 'Similar', 'Negative', 'Positive'], seconds: 30 };
const SET = imageSetAt('anywhere', 'a-1-2');
const TIMES = { start: new Date(2022, 0, 31, 9), end: new Date(2022, 0, 31, 9, 0, 30) };

const read = (content) => readLabelFile(writeFiles({ 'a-1-2.json': content }));

test("what is written is the original's format", async () => {
  const path = join(scratchFolder(), 'A', 'a-1-2.json');
  await writeLabelFile(path, SET, { labels: READ.labels, ...TIMES });
  expect(JSON.stringify(JSON.parse(readFileSync(path, 'utf8')), null, 4)).toBe(TEXT);
});

test.each([
  ['as Python writes it', TEXT],
  ['with a byte-order mark and CRLF', `\uFEFF${TEXT.replaceAll('\n', '\r\n')}`],
  ['in UTF-16', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['with its time as text', TEXT.replace(': 30', ': "30"')],
  ['with labels in another case', TEXT.replace('Similar', 'similar ')],
  [
    'with its keys in another order',
    JSON.stringify(Object.fromEntries(Object.entries(CONTENT).reverse())),
  ],
])('reads a file %s', async (_, content) => {
  expect(await read(content)).toEqual(READ);
});

test('the time is optional', async () => {
  expect(await read(JSON.stringify({ ...CONTENT, Time_cost: undefined }))).toEqual({
    labels: READ.labels,
  });
});

test.each([
  ['', /a-1-2\.json.*invalid JSON/],
  [TEXT.slice(0, 200), /a-1-2\.json.*invalid JSON/],
  ['[]', /a-1-2\.json: it has no Picture_2/],
  [TEXT.replace('"Similar"', 'null'), /a-1-2\.json: the Label of Picture_3 is null/],
  [TEXT.replace('Negative', 'Bad'), /the Label of Picture_4 is "Bad"/],
  [TEXT.replace('"02"', '"04"'), /Picture_3 must hold version 02, but its File is "04"/],
])('a broken file is named with its fault: %#', async (content, message) => {
  await expect(read(content)).rejects.toThrow(message);
});

test('a damaged file gives four labels or a clear error', async () => {
  const path = join(scratchFolder(), 'a.json');
  await fc.assert(
    fc.asyncProperty(mutationsOf(Buffer.from(TEXT)), async (bytes) => {
      writeFileSync(path, bytes);
      const outcome = await readLabelFile(path).catch((error) => error);
      if (outcome instanceof Error) {
        expect(outcome).toBeInstanceOf(LimpidError);
        expect(outcome.message).toContain(path);
      } else {
        expect(outcome.labels.filter((label) => LABELS.includes(label))).toHaveLength(4);
      }
    }),
  );
});

test('incomplete labels are not written', async () => {
  const folder = scratchFolder();
  const labels = ['Positive', 'Similar', null, 'Positive'];
  await expect(writeLabelFile(join(folder, 'a.json'), SET, { labels, ...TIMES })).rejects.toThrow(
    /needs four labels/,
  );
  expect(readdirSync(folder)).toEqual([]);
});

test('a person is named only as a folder can be on every system', () => {
  for (const name of ['A', 'rater 2', 'é', '甲']) {
    expect(() => checkPerson(name)).not.toThrow();
  }
  for (const name of ['', '..', 'a/b', 'a\\b', '.a', 'a.', 'NUL', 'a\n', 'a'.repeat(41)]) {
    expect(() => checkPerson(name)).toThrow(/cannot name a folder/);
  }
});

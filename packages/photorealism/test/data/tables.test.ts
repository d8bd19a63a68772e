import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { load } from '@limpid/fileio/serialization';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { mutationsOf } from '#test-support/mutations';
import { ROOT } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';

import * as data from '../../src/data/index.js';

const upstream = (name) => join(ROOT, 'test-data/reference/photorealism/matching', name);

test.each([
  ['crop_source.csv', data.readCrops, data.writeCrops],
  ['matched_crops.csv', data.readMatches, data.writeMatches],
])("%s is written again to upstream's bytes", async (name, read, write) => {
  const path = join(scratchFolder(), name);
  await write(path, await read(upstream(name)));
  expect(readFileSync(path, 'utf8')).toBe(readFileSync(upstream(name), 'utf8'));
});

test.each([
  ['crop_source.npz', data.readCropFeatures, data.writeCropFeatures],
  ['knn.npz', data.readNeighbours, data.writeNeighbours],
  ['crop_weights.npz', data.readCropWeights, data.writeCropWeights],
])("%s is written again with upstream's names, types and shapes", async (name, read, write) => {
  const path = join(scratchFolder(), name);
  await write(path, await read(upstream(name)));
  expect(await load(path)).toEqual(await load(upstream(name)));
});

test('crops are found by their headings, as a spreadsheet saves them', async () => {
  const path = writeFiles({
    'a.csv': '\uFEFFC0;C1;Path;R0;R1\r\n3.0;0.7E+01;"a;b.png"; 1;9\r\n;;;;\r\n',
  });
  expect(await data.readCrops(path)).toEqual([
    { path: 'a;b.png', top: 1, left: 3, height: 8, width: 4 },
  ]);
});

test('a table longer than one decoded piece keeps every row and its line numbers', async () => {
  const row = `0,${'é'.repeat(2000)}.png,0,1,0,1\r\n`;
  const path = writeFiles({ 'a.csv': `id,path,r0,r1,c0,c1\r\n${row.repeat(4500)}0,a.png,0,x,0,1` });
  await expect(data.readCrops(path)).rejects.toThrow(/a.csv:4502: r1 must be a whole number/);
});

test.each([
  ['', /is empty/],
  ['0,a.png,1,2,3,4', /:1: the header has no column "path"/],
  ['path,r0,r1,c0,c1\na.png,1,2,3', /:2: c1 must be a whole number from 0 up, not ""/],
  ['path,r0,r1,c0,c1\na.png,-1,2,3,4', /:2: r0 must be a whole number/],
  ['path,r0,r1,c0,c1\na.png,1,1,3,4', /:2: the crop is empty/],
])('the crops %j are refused', async (text, message) => {
  await expect(data.readCrops(writeFiles({ 'a.csv': text }))).rejects.toThrow(message);
});

test('a file of no matches is refused, not trained on', async () => {
  const [header] = readFileSync(upstream('matched_crops.csv'), 'utf8').split('\n');
  await expect(data.readMatches(writeFiles({ 'a.csv': header }))).rejects.toThrow(
    /holds no matches/,
  );
});

test('any file name survives writing and reading', async () => {
  const path = join(scratchFolder(), 'a.csv');
  const names = fc.array(fc.stringMatching(/^[a#,;"é ]{0,6}$/), { minLength: 1, maxLength: 20 });
  const property = fc.asyncProperty(names, async (middles) => {
    const crops = middles.map((middle) => ({
      path: `/${middle}.png`,
      top: 0,
      left: 1,
      height: 2,
      width: 3,
    }));
    await data.writeCrops(path, crops);
    expect(await data.readCrops(path)).toEqual(crops);
  });
  await fc.assert(property, { numRuns: 20 });
});

test.each([
  ['matched_crops.csv', data.readMatches],
  ['knn.npz', data.readNeighbours],
])('a damaged %s is read or refused, and never crashes', async (name, read) => {
  const path = join(scratchFolder(), name);
  const property = fc.asyncProperty(mutationsOf(readFileSync(upstream(name))), async (bytes) => {
    writeFileSync(path, bytes);
    await read(path).catch((error) => expect(error).toBeInstanceOf(LimpidError));
  });
  await fc.assert(property, { numRuns: 150 });
});

test('one kind of npz given for another says what it holds', async () => {
  await expect(data.readCropFeatures(upstream('knn.npz'))).rejects.toThrow(
    /called "crops". It holds ind, dist/,
  );
});

test('weights equal those from counting pixel by pixel', () => {
  const [place, side] = [fc.nat(9), fc.integer({ min: 1, max: 6 })];
  const regions = fc.array(fc.record({ top: place, left: place, height: side, width: side }), {
    minLength: 1,
  });
  const property = fc.property(regions, (crops) => {
    const pixels = crops.map(({ top, left, height, width }) =>
      Array.from(
        { length: height * width },
        (_, at) => (top + Math.floor(at / width)) * 16 + left + (at % width),
      ),
    );
    const counts = new Array(256).fill(0);
    pixels.flat().forEach((pixel) => counts[pixel]++);
    const means = pixels.map(
      (own) => own.reduce((sum, pixel) => sum + counts[pixel], 0) / own.length,
    );

    expect([...data.computeCropWeights(crops)]).toEqual(
      means.map((mean) => Math.max(...counts) / mean),
    );
  });
  fc.assert(property);
});

test('a match of no weight is never drawn', () => {
  const sampler = new data.MatchSampler([0, 1, 0, 3, 0]);
  expect([0, 0.24, 0.25, 0.9999].map((uniform) => sampler.pick(uniform))).toEqual([1, 1, 3, 3]);
  expect(() => new data.MatchSampler([0])).toThrow(/none can be drawn/);
});

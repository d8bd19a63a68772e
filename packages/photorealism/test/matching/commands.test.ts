import {
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { readImage } from '@limpid/fileio/image';
import { load } from '@limpid/fileio/serialization';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { photorealismCommand } from '../../src/commands/photorealism.js';
import { readCrops, readMatches } from '../../src/data/index.js';
import { StepRecord } from '../../src/matching/step-record.js';

const BANK = ['--features', 'filter-bank', '--threads', '1'];
const CROPS = [...BANK, '--crop-size', '24', '--crops', '6'];
const sample = mkdtempSync(join(tmpdir(), 'limpid-test-'));

beforeAll(() => run('sample', sample, '--frames', '6', '--width', '64', '--height', '36'));
afterAll(() => rmSync(sample, { recursive: true }));

/** Runs a subcommand in this process, and gives its JSON with any error's message. */
async function run(...args) {
  let printed = '';
  const spies = [
    vi.spyOn(process.stdout, 'write').mockImplementation((text) => Boolean((printed += text))),
    vi.spyOn(process.stderr, 'write').mockReturnValue(true),
  ];
  const error = await photorealismCommand({ tasks: [] })
    .parseAsync([...args, '--json'], { from: 'user' })
    .then(
      () => undefined,
      ({ message }) => message,
    );
  spies.forEach((spy) => spy.mockRestore());
  return { ...JSON.parse(printed || '{}'), error };
}

function copyOfSample() {
  const folder = scratchFolder();
  cpSync(sample, folder, { recursive: true });
  const at = (name) => join(folder, name);
  const prepare = async (...flags) => {
    const { steps, error } = await run(
      'prepare',
      at('rendered.txt'),
      at('photos.txt'),
      '-o',
      at('m'),
      ...CROPS,
      ...flags,
    );
    return [steps?.map(({ status }) => status).join(' '), error].filter(Boolean).join(': ');
  };
  return { at, prepare };
}

test('the single steps make the files that prepare makes, which it then keeps', async () => {
  const { at, prepare } = copyOfSample();
  const candidates = ['m/knn.npz', 'm/crop_source.csv', 'm/crop_target.csv'].map(at);
  await run('collect-crops', at('rendered.txt'), '-o', at('m/crop_source'), ...CROPS);
  await run('collect-crops', at('photos.txt'), '-o', at('m/crop_target.npz'), ...CROPS);
  await run(
    'find-knn',
    at('m/crop_source.npz'),
    at('m/crop_target.npz'),
    '-o',
    at('m/knn.npz'),
    '-k',
    '10',
  );
  await run('filter', ...candidates, '-o', at('m/matched_crops.csv'));
  await run('compute-weights', at('m/matched_crops.csv'), '-o', at('m/crop_weights.npz'));
  const names = readdirSync(at('m'));
  const contents = () => names.map((name) => readFileSync(at(`m/${name}`), 'base64'));
  const byHand = contents();

  expect(await prepare()).toBe('kept kept kept kept kept');
  expect(await prepare('--overwrite')).toBe('ran ran ran ran ran');
  expect([names.length, contents()]).toEqual([7, byHand]);
  expect((await load(at('m/crop_source.npz'))).crops).toMatchObject({
    dtype: 'float16',
    shape: [36, 512],
  });
  expect((await run('filter', ...candidates, '-o', at('m/matched_crops.csv'))).error).toMatch(
    /exists. Pass --overwrite/,
  );

  const { bands } = await run(
    'sample-matches',
    ...candidates,
    '-o',
    at('sheets'),
    '--thresholds',
    '4,1',
    '--pairs',
    '6',
  );
  const matches = await readMatches(at('m/matched_crops.csv'));
  expect(bands.map(({ pairs }) => pairs)).toEqual([matches.length, 360 - matches.length]);
  expect(await readImage(at('sheets/knn_1.0.jpg'))).toMatchObject({
    width: 5 * 62,
    height: 2 * 36,
  });

  // Chance gives crops of unrelated heights in the frame, about 4.3 rows apart here.
  const rise = matches.reduce(
    (sum, { source, target }) => sum + Math.abs(source.top - target.top),
    0,
  );
  expect(rise / matches.length).toBeLessThan(3.5);
});

test('prepare redoes only what a change touches', async () => {
  const { at, prepare } = copyOfSample();
  expect(await prepare()).toBe('ran ran ran ran ran');
  expect(await prepare()).toBe('skipped skipped skipped skipped skipped');
  expect(await prepare('--max-distance', '0.8')).toBe('skipped skipped skipped ran ran');
  expect(await prepare('-k', '3')).toBe('skipped skipped ran ran ran');

  rmSync(at('m/crop_source.npz'));
  expect(await prepare('-k', '3')).toBe('ran skipped skipped skipped skipped');
  cpSync(at('photos/pictures/0012.png'), at('photos/pictures/0006.png'));
  expect(await prepare('-k', '3')).toBe('skipped ran ran ran ran');
});

test('prepare builds on matches that were edited, and does not write over them', async () => {
  const { at, prepare } = copyOfSample();
  await prepare();
  const edited = readFileSync(at('m/matched_crops.csv'), 'utf8').split('\n').slice(0, 4).join('\n');
  writeFileSync(at('m/matched_crops.csv'), edited);
  const check = () =>
    run(
      'check',
      at('rendered.txt'),
      at('photos.txt'),
      '--matches',
      at('m/matched_crops.csv'),
      '--weights',
      at('m/crop_weights.npz'),
    );

  expect((await check()).problems).toMatchObject([
    { message: expect.stringMatching(/weights for 3 matches/) },
  ]);
  expect(await prepare()).toBe('skipped skipped skipped kept ran');
  expect(await check()).toMatchObject({ matches: 3, problems: [], error: undefined });
  expect(await prepare('--max-distance', '0.8')).toMatch(
    /filter is out of date, but prepare did not write/,
  );
  expect(readFileSync(at('m/matched_crops.csv'), 'utf8')).toBe(edited);
});

test('no match gives advice and no training set, and the next try starts from there', async () => {
  const { at, prepare } = copyOfSample();
  expect(await prepare('--max-distance', '0.001')).toMatch(
    /no pair of crops is nearer than 0.001.*A limit of/s,
  );
  expect(existsSync(at('m/matched_crops.csv'))).toBe(false);
  expect(await prepare()).toBe('skipped skipped skipped ran ran');
});

test('a broken picture is named, and the rest are finished', async () => {
  const { at, prepare } = copyOfSample();
  writeFileSync(at('rendered/pictures/0002.png'), 'no picture');

  expect(await prepare()).toMatch(/^ran ran ran ran ran: finished without 1 picture:.*0002.png/s);
  expect(await readCrops(at('m/crop_source.csv'))).toHaveLength(30);
  expect(await prepare('--crop-size', '40')).toMatch(
    /no picture gave a crop.*too small for crops of 40/,
  );

  const fake = () => run('fake-gbuffers', at('rendered.txt'), '-o', at('g'), ...BANK);
  expect(await fake()).toMatchObject({
    written: { length: 5 },
    error: expect.stringContaining('0002.png'),
  });
  expect(await fake()).toMatchObject({ written: [], skipped: { length: 5 } });
  expect((await load(at('g/0005.npz'))).data).toMatchObject({
    dtype: 'float16',
    shape: [36, 64, 32],
  });
});

test('check tells matches of other lists', async () => {
  const { at, prepare } = copyOfSample();
  await prepare();
  const faults = async (...lists) =>
    (await run('check', ...lists.map(at), '--matches', at('m/matched_crops.csv'))).problems;

  expect(await faults('photos.txt', 'rendered.txt')).toMatchObject([
    { message: expect.stringContaining('rendered list first') },
  ]);
  expect(await faults('rendered.txt', 'photos-val.txt')).toMatchObject([
    { message: expect.stringContaining('lacks: 00') },
  ]);
});

test('sKVD is lower for the same streets in the look of the photographs', async () => {
  const score = (...flags) =>
    run(
      'skvd',
      join(sample, 'rendered-val.txt'),
      join(sample, 'photos.txt'),
      ...BANK,
      '--patches',
      '30',
      ...flags,
    );
  const [before, after] = [
    await score(),
    await score('--enhanced', join(sample, 'photos/pictures')),
  ];

  expect(Object.keys(before.distances)).toEqual(['level0', 'level1', 'level2', 'level3']);
  expect(after.pairs).toBe(before.pairs);
  expect(after.distances.level0).toBeLessThan(before.distances.level0 / 2);
  expect((await score('--enhanced', join(sample, 'rendered'))).error).toMatch(
    /for one frame. Keep one/,
  );
  expect((await score('--patches', '1')).error).toMatch(/needs 2 pairs.*--patches/);
});

test('a record of version 1 still vouches for its files', async () => {
  const folder = scratchFolder();
  const [input, output] = ['in', 'out'].map((name) => join(folder, name));
  cpSync(new URL('fixtures/prepare-v1.json', import.meta.url), join(folder, 'prepare.json'));
  writeFileSync(input, 'a');
  writeFileSync(output, 'b');
  const step = {
    name: 'filter',
    settings: { maxDistance: 1 },
    inputs: [input],
    outputs: [output],
    run: () => Promise.resolve([]),
  };

  expect(await (await StepRecord.open(folder)).ensure(step)).toEqual({
    status: 'skipped',
    failures: [],
  });
});

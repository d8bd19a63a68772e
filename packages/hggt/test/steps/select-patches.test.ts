import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import fc from 'fast-check';
import { expect, test } from 'vitest';

import { paint, pixelAt } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { listImageSets } from '../../src/labels/index.js';
import { choosePatches } from '../../src/patches/choose.js';
import { drawCorners } from '../../src/patches/grid.js';
import { selectPatches } from '../../src/steps/select-patches.js';
import { flat, saveSet, saveVotes } from '../sets.js';

const SMALL = { size: 32, stride: 48 };
const RULES = { size: 8, minStd: 30, minLaplacian: 30, minChange: 0.5 };
const ORIGIN = [{ top: 0, left: 0 }];

/** Chequered in blue, with each pixel's place in its red and green. */
const placed = (index) =>
  paint(120, 100, 3, (x, y, channel) => [x, y + ((x + y) % 2) * 150, 10 * index][channel]);
const chequer = (levelAt) => paint(8, 8, 3, (x, y) => levelAt((x + y) % 2));

async function enhanced() {
  const folder = scratchFolder();
  await saveSet(folder, 'photo', placed);
  return folder;
}

test('patches lie inside the image, apart, and near the grid', () => {
  const side = fc.integer({ min: 1, max: 700 });
  fc.assert(
    fc.property(
      side,
      side,
      fc.integer({ min: 20, max: 300 }),
      fc.nat(),
      (width, height, stride, seed) => {
        const corners = drawCorners({ width, height }, { size: 64, stride }, new Random(seed));
        expect(new Set(corners.map(({ top, left }) => `${top} ${left}`)).size).toBe(corners.length);
        expect(
          corners.filter(
            ({ top, left }) => Math.min(top, left, height - 64 - top, width - 64 - left) < 0,
          ),
        ).toEqual([]);
        expect(corners.length > 0 || Math.min(width, height) < 64 + 32 + 16).toBe(true);
      },
    ),
  );
});

test('detail in any one of the five images keeps a place', () => {
  const plain = chequer(() => 100);
  const images = [plain, plain, plain, plain, chequer((odd) => 200 * odd)];
  expect(choosePatches(images, ORIGIN, RULES).patches).toHaveLength(1);
  expect(
    choosePatches(
      images.with(
        4,
        chequer(() => 150),
      ),
      ORIGIN,
      RULES,
    ),
  ).toEqual({ patches: [], flat: 1, unchanged: 0 });
});

test('a change counts even where it leaves the mean as it was', () => {
  const original = chequer((odd) => 50 + 100 * odd);
  const sharper = chequer((odd) => 48 + 104 * odd);
  expect(choosePatches([original, sharper], ORIGIN, RULES).patches).toEqual([
    { ...ORIGIN[0], shift: 0 },
  ]);
  expect(choosePatches([original, sharper], ORIGIN, { ...RULES, minChange: 2.1 }).unchanged).toBe(
    1,
  );
  expect(choosePatches([original, original], ORIGIN, RULES).unchanged).toBe(1);
});

test('each patch is named after its row and column, in all five folders', async () => {
  const output = scratchFolder();
  const { patches } = await selectPatches(await enhanced(), output, SMALL);
  const sets = await listImageSets(output);
  expect(sets.map(({ name }) => name).sort()).toEqual(patches.toSorted());

  for (const { name, original, versions } of sets) {
    const [top, left] = name.split('-').slice(1).map(Number);
    for (const [index, file] of [original, ...versions].entries()) {
      const image = await readImage(file);
      expect([image.width, image.height]).toEqual([32, 32]);
      expect(pixelAt(image, 0, 0)).toEqual(pixelAt(placed(index), left, top));
    }
  }
  // Version 04 is 40 levels away in one channel of three.
  expect(readFileSync(join(output, 'crop_area_info.txt'), 'utf8')).toBe(
    patches.map((name, index) => `${name}-13.3333-${index + 1}.png\n`).join(''),
  );
});

test('a patch keeps 16 bits, grey and alpha', async () => {
  const [input, output] = [scratchFolder(), scratchFolder()];
  const deep = (index) =>
    paint(90, 90, 2, (x, y, c) => (c ? 999 : ((x + y) % 2) * 40001 + 900 * index), Uint16Array);
  await saveSet(input, 'deep', deep);
  await selectPatches(input, output, SMALL);

  const image = await readImage((await listImageSets(output))[0].original);
  expect(image).toMatchObject({ depth: 16, channels: 2 });
  expect(new Set(image.data)).toEqual(new Set([0, 40001, 999]));
});

test('bad sets are named and the rest are finished', async () => {
  const input = await enhanced();
  rmSync((await saveSet(input, 'missing')).versions[1]);
  writeFileSync((await saveSet(input, 'broken')).versions[0], 'text');
  await new Image(flat(0, 8)).save((await saveSet(input, 'resized')).versions[3]);
  await saveSet(input, 'tiny');

  const { patches, failed, small } = await selectPatches(input, scratchFolder(), SMALL);
  expect(patches.length).toBeGreaterThan(0);
  expect(small).toEqual(['tiny']);
  expect(failed.map(({ error }) => error)).toEqual([
    'missing lacks 02/missing_02.png',
    expect.stringMatching(/broken_01\.png: it is not an image/),
    expect.stringMatching(/resized_04\.png is 8×8, but its original is 16×16/),
  ]);
});

test('with nothing to select it says why, and leaves no folder', async () => {
  const output = join(scratchFolder(), 'patches');
  await expect(
    selectPatches(await enhanced(), output, { ...SMALL, minChange: 50 }),
  ).rejects.toThrow(/no patch was selected\. Places that hardly changed: \d/);
  expect(existsSync(output)).toBe(false);
});

test('a second run replaces the first whole, and only when told to', async () => {
  const [input, output] = [await enhanced(), scratchFolder()];
  const first = await selectPatches(input, output, SMALL);
  writeFileSync(join(output, 'notes.txt'), 'mine');
  await expect(selectPatches(input, output, SMALL)).rejects.toThrow(/--overwrite/);

  const signal = AbortSignal.abort();
  await expect(selectPatches(input, output, { ...SMALL, overwrite: true, signal })).rejects.toThrow(
    /abort/,
  );
  expect(await listImageSets(output)).toHaveLength(first.patches.length);

  const second = await selectPatches(input, output, { ...SMALL, seed: 1, overwrite: true });
  expect(second.patches).not.toEqual(first.patches);
  expect(await listImageSets(output)).toHaveLength(second.patches.length);
  expect(readdirSync(output).sort().join(' ')).toBe(
    '01 02 03 04 crop_area_info.txt notes.txt original',
  );
  expect((await selectPatches(input, scratchFolder(), SMALL)).patches).toEqual(first.patches);
});

test('neither the input nor labelled sets are ever replaced', async () => {
  const [input, output] = [await enhanced(), scratchFolder()];
  const options = { ...SMALL, overwrite: true };
  await expect(selectPatches(input, input, options)).rejects.toThrow(/is part of the input/);

  await saveVotes(join(output, 'labels'), await saveSet(output, 'old'), { A: 'PPPP' });
  await expect(selectPatches(input, output, options)).rejects.toThrow(/holds labels by A/);
});

import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { psnr } from '@limpid/metrics';
import { createUpscaler } from '@limpid/sr';
import { describe, expect, test } from 'vitest';

import { noise } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

import { listImageSets } from '../../src/labels/index.js';
import { degrade } from '../../src/steps/degrade.js';
import { enhance } from '../../src/steps/enhance.js';
import { flat, saveSet, TRAIN } from '../sets.js';

const PHOTO = new Image(noise(13, 9, 3));
const NETWORKS = [
  { type: 'hggt.RCANNOUP', num_feat: 4, num_group: 1, num_block: 1, squeeze_factor: 2 },
  { type: 'hggt.ELAN', c_elan: 6, m_elan: 2 },
  { type: 'hggt.RRDBPSNet', num_feat: 4, num_block: 1, num_grow_ch: 2 },
  { type: 'hggt.RRDBAdaNet', nf: 4, nb: 1, gc: 2 },
];

describe('enhance', () => {
  async function setUp(networks = NETWORKS) {
    const [photos, output] = [scratchFolder(), scratchFolder()];
    const models = [];
    for (const config of networks) {
      models.push(await saveTinyUpscaler(scratchFolder(), config));
    }
    await PHOTO.save(join(photos, 'a.bmp'));
    return { photos, output, models };
  }

  test("each model makes its own version, at the photo's size", async () => {
    const { photos, output, models } = await setUp();
    await enhance([photos], output, { models });
    const [{ original, versions }] = await listImageSets(output);
    expect(Buffer.from((await readImage(original)).data)).toEqual(Buffer.from(PHOTO.data));

    for (const [index, model] of models.entries()) {
      const upscaler = await createUpscaler({ model });
      const expected = await upscaler.run(PHOTO, { scale: 1 });
      upscaler.dispose();
      expect(psnr(await readImage(versions[index]), expected)).toBe(Infinity);
    }
  });

  test('subfolders join the name, and bad files are listed while the rest finish', async () => {
    const { photos, output, models } = await setUp(NETWORKS.slice(0, 1));
    await PHOTO.save(join(photos, 'été', 'b.png'));
    await PHOTO.save(join(photos, 'a.png'));
    writeFileSync(join(photos, 'broken.png'), 'text');
    writeFileSync(join(photos, 'notes.txt'), 'text');

    const { failed, ignored } = await enhance([photos], output, { models, versions: ['03'] });
    expect(readdirSync(join(output, '03')).sort()).toEqual(['a_03.png', 'été_b_03.png']);
    expect(ignored).toEqual([join(photos, 'notes.txt')]);
    expect(failed.map(({ error }) => error)).toEqual([
      expect.stringMatching(/would both be named a/),
      expect.stringMatching(/broken\.png: it is not an image/),
    ]);
  });

  test("a second run makes only what is missing, and never mixes two photos' versions", async () => {
    const { photos, output, models } = await setUp(NETWORKS.slice(0, 2));
    const options = { models, versions: ['01', '02'] };
    await enhance([photos], output, options);
    rmSync(join(output, '02', 'a_02.png'));
    expect((await enhance([photos], output, options)).written).toEqual([
      join(output, '02', 'a_02.png'),
    ]);

    await new Image(flat(0)).save(join(photos, 'a.bmp'));
    const { failed, written } = await enhance([photos], output, { ...options, overwrite: true });
    expect(written).toEqual([]);
    expect(failed[0].error).toMatch(/is another picture than/);
  });

  test('photos that are in the original folder already stay as they are', async () => {
    const { output, models } = await setUp(NETWORKS.slice(0, 1));
    await PHOTO.save(join(output, 'original', 'a.jpg'));
    await enhance([join(output, 'original')], output, {
      models,
      versions: ['01'],
      overwrite: true,
    });
    expect(readdirSync(join(output, 'original'))).toEqual(['a.jpg']);
  });

  test('a wrong or missing model stops it before anything is written', async () => {
    const { photos, output, models } = await setUp(NETWORKS.slice(0, 1));
    await expect(enhance([photos], output, { models })).rejects.toThrow(
      /a model for each.*received 1/,
    );
    await expect(
      enhance([photos], output, { models: [...models, 'gone.pth'], versions: ['01', '02'] }),
    ).rejects.toThrow(/gone\.pth/);
    expect(readdirSync(output)).toEqual([]);
  });
});

describe('degrade', () => {
  test('gives noisy small copies that depend only on the seed', async () => {
    const sets = scratchFolder();
    await saveSet(sets, 'a', (index) => flat(index, 64));
    const run = async (seed) =>
      readFileSync((await degrade(sets, scratchFolder(), { seed })).written[0]);
    const [first, again, other] = [await run(0), await run(0), await run(1)];
    expect([first.equals(again), first.equals(other)]).toEqual([true, false]);

    const score = psnr(await readImage(first), new Image(flat(0, 16)));
    expect(score).toBeGreaterThan(25);
    expect(score).toBeLessThan(Infinity);
  });

  test('refuses sizes that the scale does not divide, and its own input as output', async () => {
    const { failed } = await degrade(TRAIN, scratchFolder(), { scale: 5 });
    expect(failed[0].error).toBe('discs1-0-0: its sides, 48×48, are not multiples of the scale, 5');

    const sets = scratchFolder();
    await saveSet(sets, 'a');
    await expect(degrade(sets, join(sets, 'original'), { overwrite: true })).rejects.toThrow(
      /part of the input/,
    );
  });
});

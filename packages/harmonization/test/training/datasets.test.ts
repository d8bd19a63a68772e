import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { LimpidError } from '@limpid/fileio/base';
import { Image } from '@limpid/fileio/image';
import { Random } from '@limpid/ops/random';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

import { IHARMONY_LIST, registry, writeIHarmony4, writeTriple } from './small-data.js';

const open = (config) => registry.build('dataset', config);
const random = new Random(0);

async function samplesOf(config) {
  const dataset = await open(config);
  await dataset.verify?.();
  return Promise.all(Array.from({ length: dataset.length }, (_, at) => dataset.sample(at, random)));
}

describe('IHarmony4', () => {
  it('finds the mask, the real picture and the subset of each composite', async () => {
    const config = await writeIHarmony4();
    const samples = await samplesOf(config);

    expect(samples.map(({ meta }) => meta.subset)).toEqual([
      'HCOCO',
      'HCOCO',
      'Hday2night',
      'HAdobe5k',
    ]);
    const { arrays, meta } = samples[2];
    expect(meta.gt_path).toBe(
      join(config.data_root, 'Hday2night/real_images/d48-20120628_200951.jpg'),
    );
    expect([arrays.img.data[0], arrays.mask.data[0], arrays.gt.data[0]]).toEqual([60, 255, 200]);
    expect(arrays.mask.shape).toEqual([16, 24, 1]);
  });

  it('takes one subset, at its original size', async () => {
    const config = {
      ...(await writeIHarmony4()),
      subsets: ['HAdobe5k'],
      original_resolution: true,
    };
    const samples = await samplesOf(config);

    expect(samples.map(({ arrays }) => arrays.img.shape)).toEqual([[38, 54, 3]]);
    expect(samples[0].meta.subset).toBe('HAdobe5k');
  });

  it('reads a list from Windows as it reads a clean one', async () => {
    const config = await writeIHarmony4();
    const clean = await samplesOf(config);
    const text = `\ufeff${IHARMONY_LIST.join(' \r\n\r\n').replaceAll('/', '\\')}`;
    writeFileSync(join(config.data_root, 'list.txt'), text, 'utf16le');

    expect(await samplesOf(config)).toEqual(clean);
  });

  it('reads the blue of a coloured mask', async () => {
    const config = await writeIHarmony4();
    const mask = new Image(paint(24, 16, 3, (x, y, channel) => 10 * (channel + 1)));
    await mask.save(join(config.data_root, 'HCOCO/masks/c35_434.png'));

    expect((await samplesOf(config))[0].arrays.mask.data[0]).toBe(30);
  });

  it('names a wrong subset, list, line, file or size', async () => {
    const config = await writeIHarmony4();
    const root = config.data_root;
    await expect(open({ ...config, subsets: ['HCoco'] })).rejects.toThrow('Did you mean "HCOCO"');
    await expect(open({ ...config, ann_file: 'no.txt' })).rejects.toThrow(/no list .*no\.txt/);

    await writeTriple(root, [IHARMONY_LIST[0]], 20, 16);
    await expect(samplesOf(config)).rejects.toThrow(/c35_434\.png is 24×16, but .* is 20×16/);
    rmSync(join(root, 'HCOCO/real_images/c35.jpg'));
    await expect(samplesOf(config)).rejects.toThrow(/lacks 1 of the 10 files .*real_images\/c35/);
    writeFileSync(join(root, 'list.txt'), `${IHARMONY_LIST[0]}\n\nHCOCO/a.jpg`);
    await expect(open(config)).rejects.toThrow('list.txt, line 3: expected a path like');
  });

  it('takes any list or refuses it clearly', async () => {
    const root = scratchFolder();
    const word = fc.constantFrom('HCOCO', '/', '\\', 'composite_images', '_1', '.jpg', '\n', ' ');
    await fc.assert(
      fc.asyncProperty(fc.array(word, { maxLength: 14 }), async (words) => {
        writeFileSync(join(root, 'list.txt'), words.join(''));
        for (const type of ['IHarmony4', 'HYouTube']) {
          const result = await open({ type, data_root: root, ann_file: 'list.txt' }).catch(
            (e) => e,
          );
          expect(result instanceof LimpidError || result.length > 0).toBe(true);
        }
      }),
      { numRuns: 40 },
    );
  });
});

describe('HYouTube', () => {
  const folders = [
    'synthetic_composite_videos/v/object_0',
    'foreground_mask/v/object_0',
    'real_videos/v',
  ];

  async function write(list: string) {
    const root = scratchFolder();
    for (const frame of ['10', '5']) {
      await writeTriple(
        root,
        folders.map((folder, at) => `${folder}/${frame}.${at === 1 ? 'png' : 'jpg'}`),
      );
    }
    writeFileSync(join(root, 'list.txt'), list);
    return { type: 'HYouTube', data_root: root, ann_file: 'list.txt' };
  }

  it('gives the frames of a clip in order', async () => {
    const samples = await samplesOf(
      await write(folders.toReversed().join(' ').replaceAll('/', '\\')),
    );

    expect(samples.map(({ meta }) => meta.key)).toEqual([`${folders[0]}/5`, `${folders[0]}/10`]);
    const { img, mask, gt } = samples[1].arrays;
    expect([img.data[0], mask.data[0], gt.data[0]]).toEqual([60, 255, 200]);
  });

  it('names a line that lacks a folder, and a folder that lacks frames', async () => {
    await expect(open(await write('a b'))).rejects.toThrow('line 1: expected three folders');
    await expect(open(await write('a b c'))).rejects.toThrow(/no \.jpg frame in .*c$/);
  });
});

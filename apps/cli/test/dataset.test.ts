import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { paint, pixelAt } from '#test-support/images';
import { testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

/** A picture whose red is its column and whose green is its row. */
const ramp = (width, height) => paint(width, height, 3, (x, y, c) => [x, y, 7][c]);

async function workspace(images) {
  const cwd = scratchFolder();
  for (const [name, raster] of Object.entries(images)) {
    await new Image(raster).save(join(cwd, name));
  }
  const dataset = (line) => runLimpid(['dataset', ...line.split(' ')], { cwd });
  return { cwd, dataset, read: (name) => readImage(join(cwd, name)) };
}

test('equal names in two folders are packed and listed by relative path', async () => {
  const { dataset } = await workspace({ 'in/a/1.png': ramp(4, 3), 'in/b/1.jpg': ramp(6, 5) });

  expect(dataset('create-lmdb in -o set.lmdb').status).toBe(0);
  expect(dataset('list set.lmdb').stdout).toBe('a/1\nb/1\n');
  expect(dataset('meta-info set.lmdb').stdout).toBe('a/1.png (3,4,3)\nb/1.png (5,6,3)\n');
});

test('sub-images are cut and numbered row by row, with a last one against each edge', async () => {
  const { cwd, dataset, read } = await workspace({ 'in/0001x4.png': ramp(17, 13) });
  expect(dataset('extract-subimages in -o out --crop-size 8 --step 5').status).toBe(0);

  const names = readdirSync(join(cwd, 'out'));
  const squares = await Promise.all(names.map((name) => read(`out/${name}`)));
  expect(names).toEqual([1, 2, 3, 4, 5, 6].map((number) => `0001_s00${number}.png`));
  expect(squares.map((square) => pixelAt(square, 0, 0).slice(0, 2).join())).toEqual([
    '0,0',
    '5,0',
    '9,0',
    '0,5',
    '5,5',
    '9,5',
  ]);

  const narrower = dataset(
    'extract-subimages in -o few --crop-size 8 --step 5 --thresh-size 4 --json',
  );
  expect(JSON.parse(narrower.stdout)).toEqual({ written: 4, skipped: 0, failures: [] });
});

test('downscale trims to the scale, keeps 16 bits, and goes on past a broken image', async () => {
  const slope = paint(35, 33, 1, (x) => 1000 * x, Uint16Array);
  const { cwd, dataset, read } = await workspace({ 'in/sub/a.png': slope });
  writeFileSync(join(cwd, 'in', 'broken.png'), 'text');

  const first = dataset('downscale in -o lq --gt gt --scale 4');
  expect(first).toMatchObject({ status: 1, stderr: expect.stringContaining('broken.png') });
  expect(await read('gt/sub/a.png')).toMatchObject({ width: 32, height: 32 });

  // Bicubic keeps a slope, and the fourth pixel covers columns 12 to 15.
  const small = await read('lq/sub/a.png');
  expect([small.width, small.height, pixelAt(small, 3, 0)]).toEqual([8, 8, [13_500]]);
  expect(dataset('downscale in -o lq --scale 2').stdout).toContain('Left 1 that existed');
});

test('an output among the inputs is refused before anything is written', async () => {
  const { cwd, dataset } = await workspace({ 'in/a.png': ramp(8, 8) });
  expect(dataset('downscale in -o in/small --scale 2').stderr).toContain('lies in the input');
  expect(existsSync(join(cwd, 'in', 'small'))).toBe(false);
});

test('check passes sound pairs, and names a truncated image and a wrongly scaled pair', async () => {
  const pairs = ['a', 'b', 'c'].flatMap((name) => [
    [`gt/${name}.png`, ramp(40, 40)],
    [`lq/${name}x2.png`, ramp(20, 20)],
  ]);
  const { cwd, dataset } = await workspace(Object.fromEntries(pairs));
  const check = () => dataset('check gt --lq lq --filename-tmpl {}x2');
  expect(check()).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('3 pairs at scale 2'),
  });

  const cut = join(cwd, 'gt', 'a.png');
  writeFileSync(cut, readFileSync(cut).subarray(0, -30));
  await new Image(ramp(19, 20)).save(join(cwd, 'lq', 'bx2.png'));
  const { status, stderr } = check();
  expect(status).toBe(1);
  expect(stderr).toMatch(/a\.png: the png data is damaged.*\n.*bx2\.png \(19×20\)/);
});

test('browse draws each input beside its target, after the pipeline', async () => {
  const { cwd, dataset, read } = await workspace({
    'gt/a.png': ramp(8, 4),
    'lq/a.png': ramp(4, 2),
  });
  const load = (key) => ({ type: 'LoadImageFromFile', key, channel_order: 'rgb' });
  const flip = { type: 'Flip', keys: ['img', 'gt'], flip_ratio: 1, direction: 'horizontal' };
  const images = {
    type: 'BasicImageDataset',
    data_prefix: { img: 'lq', gt: 'gt' },
    pipeline: [load('img'), load('gt'), flip],
  };
  const config = { default_scope: 'mmagic', train_dataloader: { dataset: images } };
  writeFileSync(join(cwd, 'config.json'), JSON.stringify(config));

  expect(dataset('browse config.json -o samples.png')).toMatchObject({ status: 0, stderr: '' });
  const sheet = await read('samples.png');
  expect([sheet.width, sheet.height]).toEqual([16, 4]);
  expect([pixelAt(sheet, 1, 3), pixelAt(sheet, 8, 3)]).toEqual([
    [3, 1, 7],
    [7, 3, 7],
  ]);
});

test("list prints the keys of Python's databases", () => {
  const { stdout } = runLimpid(['dataset', 'list', testData('lmdb', 'python-edvr.lmdb')]);
  expect(stdout).toBe('000_00000000\n000_00000001\n007_00000000\n');
});

test('the images of .tfrecords files are numbered through, and never replace other pictures', async () => {
  const { dataset, cwd, read } = await workspace({ 'taken/00000000.png': ramp(5, 4) });
  const records = readFileSync(testData('serialization', 'two-images.tfrecords'));
  writeFileSync(join(cwd, 'a.tfrecords'), records);

  expect(dataset('extract-tfrecords a.tfrecords a.tfrecords -o out').stdout).toContain('4 images');
  expect(pixelAt(await read('out/00000003.png'), 2, 1)).toEqual([13, 113, 213]);
  expect(dataset('extract-tfrecords a.tfrecords -o taken').stderr).toContain('is another picture');
  expect(dataset('extract-tfrecords a.tfrecords -o set.lmdb').status).toBe(0);
  expect(readFileSync(join(cwd, 'set.lmdb', 'meta_info.txt'), 'utf8')).toMatch(
    /^00000000.png \(4,5,3\) \d\n00000001.png /,
  );
});

test('regroup numbers validation clips after the training clips, and replaces nothing unasked', async () => {
  const { cwd, dataset, read } = await workspace({
    'REDS/train_blur/X4/000/0.png': ramp(2, 2),
    'REDS/train_blur/X4/008/0.png': ramp(3, 3),
    'REDS/val_blur/X4/000/0.png': ramp(4, 4),
    'REDS/val_blur/X4/001/0.png': ramp(5, 5),
  });
  const clips = () => readdirSync(join(cwd, 'REDS/train_blur/X4'));

  expect(dataset('regroup REDS/val_blur -o REDS/train_blur --offset 7').stderr).toMatch(
    /other frames are in \S*008 already/,
  );
  expect(clips()).toEqual(['000', '008']);

  await new Image(ramp(4, 4)).save(join(cwd, 'REDS/train_blur/X4/240/0.png'));
  expect(JSON.parse(dataset('regroup REDS --json').stdout)).toMatchObject({
    written: 1,
    skipped: 1,
  });
  expect(clips()).toEqual(['000', '008', '240', '241']);
  expect((await read('REDS/train_blur/X4/241/0.png')).width).toBe(5);
});

import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Image, readImage } from '@limpid/fileio/image';
import { createUpscaler } from '@limpid/sr';
import { expect, test } from 'vitest';

import { noise, sharp } from '#test-support/images';
import { ROOT } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

/** A folder with a ×2 model and a sideways Display P3 photo that names its artist. */
async function workspace() {
  const cwd = scratchFolder();
  const model = await saveTinyUpscaler(cwd);
  const at = (name) => join(cwd, name);
  const { data, ...raw } = noise(12, 8, 3);
  await sharp(data, { raw })
    .withMetadata({ orientation: 6 })
    .withExifMerge({ IFD0: { Artist: 'Ada' } })
    .withIccProfile('p3')
    .toFile(at('photo.jpg'));
  return {
    cwd,
    at,
    model,
    upscale: (...args) => runLimpid(['upscale', ...args, '--model', model], { cwd }),
  };
}

test('a photo comes out beside itself, upright, with its profile and EXIF', async () => {
  const { at, upscale } = await workspace();
  expect(upscale('photo.jpg')).toMatchObject({ status: 0, stdout: 'photo-x2.jpg  16 × 24\n' });

  const output = await sharp(at('photo-x2.jpg')).metadata();
  expect(output).toMatchObject({ format: 'jpeg', width: 16, height: 24, orientation: 1 });
  expect(output.icc).toEqual((await sharp(at('photo.jpg')).metadata()).icc);
  expect(output.exif.includes('Ada')).toBe(true);
});

test('every flag reaches the result', async () => {
  const { at, model, upscale } = await workspace();
  const flags =
    '--scale 1.5 --tile 4 --wrap --self-ensemble --format webp --quality 100 --strip-metadata --json';
  const { stdout } = upscale('photo.jpg', '-o', 'out', ...flags.split(' '));
  expect(JSON.parse(stdout).written).toEqual([
    {
      input: 'photo.jpg',
      output: join('out', 'photo.webp'),
      format: 'webp',
      width: 12,
      height: 18,
    },
  ]);

  const upscaler = await createUpscaler({ model });
  const expected = await upscaler.run(at('photo.jpg'), {
    scale: 1.5,
    tile: 4,
    wrap: true,
    selfEnsemble: true,
  });
  upscaler.dispose();
  expect(await readImage(at('out/photo.webp'))).toMatchObject({
    data: expected.data,
    metadata: { exif: undefined },
  });
});

test('a folder is mirrored and finished around a broken image, which is listed', async () => {
  const { at, upscale } = await workspace();
  await new Image(noise(3, 2, 2, Uint16Array)).save(at('in/été/猫.PNG'));
  await new Image(noise(1, 1, 1)).save(at('in/z.bmp'));
  writeFileSync(at('in/broken.jpg'), readFileSync(at('photo.jpg')).subarray(0, 300));
  writeFileSync(at('in/notes.txt'), 'not a picture');

  const { status, stderr } = upscale('in', '-o', 'out');
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /1 of 3 inputs failed:\n {2}cannot read in.broken\.jpg: the jpeg data is damaged/,
  );
  expect(readdirSync(at('out')).sort()).toEqual(['z.bmp', 'été']);
  expect(await readImage(at('out/été/猫.PNG'))).toMatchObject({ width: 6, channels: 2, depth: 16 });
  expect(await readImage(at('out/z.bmp'))).toMatchObject({ width: 2, height: 2, channels: 1 });
});

test('the input is replaced only with --overwrite', async () => {
  const { at, upscale } = await workspace();
  const original = readFileSync(at('photo.jpg'));

  const refused = upscale('photo.jpg', '-o', 'photo.jpg');
  expect([refused.status, refused.stderr]).toEqual([1, expect.stringContaining('--overwrite')]);
  expect(readFileSync(at('photo.jpg'))).toEqual(original);

  expect(upscale('photo.jpg', '-o', 'photo.jpg', '--overwrite').status).toBe(0);
  expect((await readImage(at('photo.jpg'))).width).toBe(16);
});

test('limpid-sr runs the same command, and refuses a flag that would do nothing', async () => {
  const { cwd, model } = await workspace();
  const bin = join(ROOT, 'packages/sr/bin/limpid-sr.js');
  const args = ['upscale', 'photo.jpg', '-o', 'a.png', '--quality', '50', '--model', model];
  const { status, stderr } = spawnSync(process.execPath, [bin, ...args], { cwd, encoding: 'utf8' });
  expect([status, stderr]).toEqual([1, expect.stringContaining('--quality has no effect on png')]);
});

import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { crop, toPixelArray } from '@limpid/core/pixels';
import { openVideo } from '@limpid/fileio/video';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, onTestFinished, test, vi } from 'vitest';

import { sharp } from '#test-support/images';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { generateCommand } from '../../src/commands/generate.js';
import { projectCommand } from '../../src/commands/project.js';
import { readImage } from '../../src/index.js';
import { loadTiny, STYLEGAN2 } from './tiny-models.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

/** Runs commands in this process, on a tiny StyleGAN2. `@name` is a path in a scratch folder. */
async function setUp() {
  const { generator, path } = await loadTiny(STYLEGAN2);
  const folder = scratchFolder();
  const at = (name) => join(folder, name);
  const printed = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => vi.restoreAllMocks());

  const run = (declare) => async (line) => {
    const args = line.split(' ').map((word) => (word[0] === '@' ? at(word.slice(1)) : word));
    const command = declare({ tasks: [] }).exitOverride();
    await command.parseAsync([...args, '-m', path, '--threads', '1', '--json'], { from: 'user' });
    return JSON.parse(printed.mock.lastCall[0]);
  };
  return { generator, at, generate: run(generateCommand), project: run(projectCommand) };
}

const bytesOf = ({ data }) => [...data];

function cellOf(sheet, row, column) {
  const region = { top: 16 * row, left: 16 * column, width: 16, height: 16 };
  return bytesOf(crop(toPixelArray(sheet), region));
}

test('with no model, limpid generate lists the zoo and its licences', () => {
  const { status, stderr } = runLimpid(['generate']);
  expect(status).toBe(1);
  expect(stderr).toMatch(/^ {2}mmagic-stylegan2-ffhq-256: Apache-2\.0/m);
  expect(stderr).toMatch(/^ {2}stylegan2-ffhq-config-f-official: NON-COMMERCIAL/m);
  expect(stderr).not.toContain('pix2pix');
});

test('a folder gets a file for each seed, and a second run adds only what is missing', async () => {
  const { generator, at, generate } = await setUp();
  await generate('--seeds 3 --seeds 12 --truncation 0.5 --save-latents -o @out');
  writeFileSync(at('out/seed0003.png'), 'mine');
  const report = await generate('--seeds 3-4 -o @out');

  expect(report).toMatchObject({ written: [{ seed: 4, width: 16 }], skipped: [{ seed: 3 }] });
  expect(readFileSync(at('out/seed0003.png'), 'utf8')).toBe('mine');

  await generate('@out/seed0012.png.latent -o @again/');
  const expected = bytesOf(await generator.run(12, { truncation: 0.5 }));
  expect(bytesOf(await readImage(at('out/seed0012.png')))).toEqual(expected);
  expect(bytesOf(await readImage(at('again/seed0012.png')))).toEqual(expected);
});

test("a grid's cells are the pictures of its seeds", async () => {
  const { generator, at, generate } = await setUp();
  const result = await generate('--seeds 5-9 --grid -o @grid.png');
  expect(result).toMatchObject({ width: 48, height: 32, rows: 2, columns: 3 });
  expect(cellOf(await readImage(at('grid.png')), 1, 1)).toEqual(bytesOf(await generator.run(9)));

  await expect(generate('--grid -o @grid.png')).rejects.toThrow('Pass --overwrite');
  const wide = await generate('--seeds 0-3 --grid --columns 4 -o @grid.png --overwrite');
  expect(wide).toMatchObject({ width: 64, height: 16 });
});

test('a mixing sheet has the sources on the left and the styles on top', async () => {
  const { generator, at, generate } = await setUp();
  await (await generator.latent(9)).save(at('style.latent'));
  await generate('--seeds 1-2 --mix 7-8 @style.latent --mix-from 2 -o @mix.png');
  const sheet = await readImage(at('mix.png'));

  expect(sheet).toMatchObject({ width: 64, height: 48 });
  expect(cellOf(sheet, 2, 0)).toEqual(bytesOf(await generator.run(2)));
  expect(cellOf(sheet, 0, 1)).toEqual(bytesOf(await generator.run(7)));
  const mixed = await generator.run(await generator.mix(1, 9, { fromRow: 2 }));
  expect(cellOf(sheet, 1, 3)).toEqual(bytesOf(mixed));
});

test('an animation goes to an image, a folder or a video', async () => {
  const { generator, at, generate } = await setUp();
  const animate = (rest) => generate(`--seeds 1,2 --noise 0 --interpolate --steps 2 ${rest}`);
  const second = bytesOf(await generator.run(2, { noise: 0 }));

  await animate('-o @a.webp --fps 10 --quality 100');
  expect(await sharp(at('a.webp')).metadata()).toMatchObject({ delay: [100, 100, 100, 100] });
  expect([...(await sharp(at('a.webp'), { page: 2 }).removeAlpha().raw().toBuffer())]).toEqual(
    second,
  );

  await animate('-o @frames --once');
  expect(readdirSync(at('frames'))).toHaveLength(3);
  expect(bytesOf(await readImage(at('frames/00000002.png')))).toEqual(second);

  await animate('-o @a.mkv --codec ffv1');
  const frames = [];
  for await (const { image } of (await openVideo(at('a.mkv'))).frames()) {
    frames.push(bytesOf(image));
  }
  expect(frames).toHaveLength(4);
  expect(frames[2]).toEqual(second);
});

test('flags that cannot be honoured are refused, and nothing is written', async () => {
  const { at, generate } = await setUp();
  for (const [line, message] of [
    ['--seeds 1', 'Name an image or a folder'],
    ['--seeds 1-2 -o @a.png', 'is one file, and there are 2'],
    ['--seeds 1-2 --class 1 -o @out', /^this StyleGAN2Generator has no classes/],
    ['--mix-from 2 -o @a.png', '--mix-from has no effect without --mix'],
    ['--quality 50 -o @a.png', 'no effect on png'],
    ['--format jpeg -o @a.png', 'named as png'],
    ['--grid -o @out', 'a sheet is one image'],
    ['--grid --interpolate -o @a.gif', 'cannot be used with'],
    ['-o @a.mp4', 'needs --interpolate'],
    ['--interpolate -o @a.gif', 'two seeds or latents'],
    ['--seeds 1-2 --interpolate -o @a.png', 'cannot hold an animation'],
    ['--seeds 1-2 --interpolate --codec vp9 -o @a.gif', 'is for a video'],
    ['--seeds 1-2 --interpolate --fps 5 -o @out', 'has no rate'],
    ['--seeds 1 @absent.latent --interpolate -o @out', 'absent.latent'],
    ['a/x.latent b/x.latent -o @out', 'would both be written'],
    ['--sampling-data x.pkl -o @a.png', 'only SinGAN'],
  ]) {
    await expect(generate(line), line).rejects.toThrow(message);
  }
  expect(readdirSync(at(''))).toEqual([]);
});

test('project saves a picture, and a latent from which generate draws it again', async () => {
  const { at, generate, project } = await setUp();
  await generate('--seeds 5 -o @face.png');
  const { written } = await project('@face.png --loss pixel --steps 3');
  expect(written).toMatchObject([{ width: 16, latent: at('face-projected.png.latent') }]);

  await generate('@face-projected.png.latent -o @again.png');
  expect(readFileSync(at('again.png'))).toEqual(readFileSync(at('face-projected.png')));

  writeFileSync(at('other.png.latent'), 'mine');
  const clash = project('@face.png --loss pixel -o @other.png');
  await expect(clash).rejects.toThrow('other.png.latent exists');
});

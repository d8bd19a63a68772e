import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { afterEach, beforeEach, expect, test, vi } from 'vitest';

import { noise, pixelAt } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';

import { harmonizeCommand } from '../../src/commands/harmonize.js';
import { Image, readImage } from '../../src/index.js';
import { boxMask, PIXELWISE, plainMask, saveTinyModel } from '../tiny-model.js';

const photo = new Image(noise(32, 40, 3));
let at, model, notices;

beforeEach(async () => {
  const folder = scratchFolder();
  at = (name) => join(folder, name);
  model = await saveTinyModel(PIXELWISE);
  await photo.save(at('photo.png'));
  await boxMask(32, 40).save(at('mask.png'));
  vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  notices = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
});
afterEach(() => vi.restoreAllMocks());

/** A word with a dot or a slash is a path in the test's folder. */
function harmonize(line) {
  const words = line.split(' ').map((word) => (/[./]/.test(word) ? at(word) : word));
  const command = harmonizeCommand({ tasks: [] }).exitOverride();
  return command.parseAsync([...words, '--model', model, '--threads', '1'], { from: 'user' });
}

test('the result goes beside its input, with its LUT, and neither is replaced unasked', async () => {
  await harmonize('photo.png --mask mask.png --cube look.cube');
  expect((await readImage(at('photo-harmonized.png'))).data).not.toEqual(photo.data);
  expect(readFileSync(at('look.cube'), 'utf8')).toMatch(/^LUT_3D_SIZE 3\n/);

  await expect(harmonize('photo.png --mask mask.png')).rejects.toThrow('--overwrite');
  await expect(harmonize('photo.png --mask mask.png -o b.png --cube look.cube')).rejects.toThrow(
    'look.cube exists',
  );
  expect(existsSync(at('b.png'))).toBe(false);
});

test('a cut-out goes where --at says, even partly outside', async () => {
  await new Image(noise(4, 4, 3)).save(at('cut.png'));
  await harmonize('photo.png --cut-out cut.png --at -2,10 -o out.png');
  const result = await readImage(at('out.png'));
  expect(pixelAt(result, 1, 10)).not.toEqual(pixelAt(photo, 1, 10));
  expect(pixelAt(result, 2, 10)).toEqual(pixelAt(photo, 2, 10));
});

test('a folder finds its masks by name, and lists the pictures that have none', async () => {
  for (const name of ['a', 'deep/é', 'lone']) {
    await photo.save(at(`in/${name}.png`));
  }
  await boxMask(32, 40).save(at('masks/a.jpg'));
  await plainMask(32, 40, 0).save(at('masks/deep/é.png'));

  await expect(harmonize('in/ --mask masks/ -o out/')).rejects.toThrow(
    /1 of 3.*lone.png has no mask/s,
  );
  expect((await readImage(at('out/a.png'))).data).not.toEqual(photo.data);
  expect([...(await readImage(at('out/deep/é.png'))).data]).toEqual([...photo.data]);
  expect(notices.mock.calls.join()).toContain('é.png: its mask is empty');
});

test('with --key-frames a folder is a video', async () => {
  await photo.save(at('clip/1.png'));
  await harmonize('clip/ --mask mask.png --key-frames 5');
  expect(readdirSync(at('clip-harmonized'))).toContain('1.png');
});

test.each([
  ['photo.png', '--mask MASK'],
  ['photo.png --mask absent.png', 'absent.png: no such file'],
  ['broken.png --mask mask.png', 'not an image'],
  ['photo.png --mask mask.png --key-frames 5', 'is not a video'],
  ['photo.png --mask mask.png --cube look.png', 'must end in .cube'],
  ['./ --mask mask.png --cube look.cube', 'one picture'],
  ['./ --mask mask.png --key-frames 2 --cube look.cube', '--cube is for pictures'],
  ['photo.png --cut-out mask.png --at 5', 'two whole numbers'],
])('"%s" is refused', async (line, message) => {
  writeFileSync(at('broken.png'), 'broken');
  await expect(harmonize(line)).rejects.toThrow(message);
});

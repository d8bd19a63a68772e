import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { sharp } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { beforeEach, expect, it, vi } from 'vitest';

import { resizeSubset } from '../../src/commands/resize-hadobe5k-run.js';
import { writeTriple } from './small-data.js';

const LARGE = ['composite_images/a_1_1.jpg', 'masks/a_1.png', 'real_images/a.jpg'];

beforeEach(() => {
  const spies = [process.stdout, process.stderr].map((stream) =>
    vi.spyOn(stream, 'write').mockReturnValue(true),
  );
  return () => spies.forEach((spy) => spy.mockRestore());
});

it('shrinks large images, copies the rest, and finishes despite a broken one', async () => {
  const [input, output] = [scratchFolder(), scratchFolder()];
  await writeTriple(input, LARGE, 90, 61);
  await writeTriple(input, ['composite_images/b_1_1.jpg'], 30, 20);
  writeFileSync(join(input, 'train.txt'), 'a_1_1.jpg\n');
  writeFileSync(join(input, 'masks/0.png'), 'no picture');

  await expect(resizeSubset(input, { output, maxSide: 32, quality: 90 })).rejects.toThrow(
    /1 of 6 inputs failed:\s.*0\.png/,
  );
  for (const name of LARGE) {
    const format = name.endsWith('png') ? 'png' : 'jpeg';
    expect(await sharp(join(output, name)).metadata()).toMatchObject({
      width: 32,
      height: 22,
      format,
    });
  }
  for (const name of ['train.txt', 'composite_images/b_1_1.jpg']) {
    expect(readFileSync(join(output, name))).toEqual(readFileSync(join(input, name)));
  }
});

it('never writes over the originals', async () => {
  const input = scratchFolder();
  const flags = { output: input, maxSide: 32, quality: 90, overwrite: true };
  await expect(resizeSubset(input, flags)).rejects.toThrow('is the input or lies in it');
});

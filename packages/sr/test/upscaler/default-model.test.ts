import { resolveModel } from '@limpid/core/zoo';
import { expect, onTestFinished, test, vi } from 'vitest';

import { noise } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler, TINY_COMPACT } from '#test-support/tiny-upscaler';

import { createUpscaler, Image } from '../../src/index.js';

vi.mock('@limpid/core/zoo');

test.each([
  [0.5, 'limpid-x2', 'limpid-x4'],
  [2, 'limpid-x2', 'limpid-x4'],
  [2.1, 'limpid-x4', 'limpid-x2'],
  [undefined, 'limpid-x4', 'limpid-x2'],
])('with no model named, a scale of %s takes %s, not %s', async (scale, taken, other) => {
  vi.mocked(resolveModel).mockImplementation((name) =>
    saveTinyUpscaler(scratchFolder(), { ...TINY_COMPACT, upscale: Number(name.at(-1)) }),
  );
  const input = new Image(noise(6, 5, 3));
  const resultOf = async (model?) => {
    const upscaler = await createUpscaler({ model });
    onTestFinished(() => upscaler.dispose());
    return (await upscaler.run(input, { scale })).data;
  };

  expect(await resultOf()).toEqual(await resultOf(taken));
  expect(await resultOf()).not.toEqual(await resultOf(other));
});

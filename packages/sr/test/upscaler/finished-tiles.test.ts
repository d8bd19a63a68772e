import { expect, onTestFinished, test } from 'vitest';

import { noise } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler } from '#test-support/tiny-upscaler';

import { createUpscaler, Image } from '../../src/index.js';

test.each([
  ['one pass', 2, 3],
  ['two passes, with alpha', 3.3, 4],
  ['fewer pixels than tiles', 0.04, 1],
])('the tiles that onTile gets make up the result: %s', async (_, scale, channels) => {
  const upscaler = await createUpscaler({ model: await saveTinyUpscaler(scratchFolder()) });
  onTestFinished(() => upscaler.dispose());
  const tiles = [];
  const onTile = (tile) => tiles.push(tile);
  const result = await upscaler.run(new Image(noise(50, 21, channels)), {
    scale,
    tile: 16,
    onTile,
  });

  const assembled = new Uint8Array(result.data.length);
  for (const { left, top, image } of tiles) {
    const length = image.width * channels;
    for (let y = 0; y < image.height; y++) {
      const row = image.data.subarray(y * length, (y + 1) * length);
      assembled.set(row, ((top + y) * result.width + left) * channels);
    }
  }
  expect(assembled).toEqual(result.data);
  expect(tiles.reduce((sum, { image }) => sum + image.data.length, 0)).toBe(assembled.length);
});

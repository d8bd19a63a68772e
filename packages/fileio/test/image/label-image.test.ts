import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { Image, readLabelImage } from '../../src/image/index.js';

async function saved(name, channels, data) {
  const path = join(scratchFolder(), name);
  await new Image({ width: data.length / channels, height: 1, channels, data }).save(path);
  return path;
}

test('a palette PNG gives its indices, not its colours', async () => {
  const { channels, data } = await readLabelImage(
    fileURLToPath(new URL('fixtures/palette-labels.png', import.meta.url)),
  );
  expect([channels, ...data]).toEqual([1, 0, 7, 23, 193]);
});

test('ids of 16 bits, or repeated in three channels, are kept', async () => {
  expect([...(await readLabelImage(await saved('a.png', 1, Uint16Array.of(7, 300)))).data]).toEqual(
    [7, 300],
  );
  expect([
    ...(await readLabelImage(await saved('a.png', 3, Uint8Array.of(7, 7, 7, 9, 9, 9)))).data,
  ]).toEqual([7, 9]);
});

test('colours and JPEG are refused', async () => {
  await expect(
    readLabelImage(await saved('a.png', 3, Uint8Array.of(128, 64, 128))),
  ).rejects.toThrow(/colours, not class ids/);
  await expect(readLabelImage(await saved('a.jpg', 1, Uint8Array.of(7)))).rejects.toThrow(
    /JPEG, which alters class ids/,
  );
});

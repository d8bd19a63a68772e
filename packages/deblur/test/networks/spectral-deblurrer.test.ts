import { fileURLToPath } from 'node:url';

import { ImageModel } from '@limpid/core/inference';
import { loadNetwork } from '@limpid/core/weights';
import { Image, readImage } from '@limpid/fileio/image';
import { full, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { testData } from '#test-support/paths';

import { deblurrerArchitectures } from '../../src/networks/index.js';
import { largestDifference } from './tensors.js';

const WEIGHTS = fileURLToPath(new URL('../../weights/limpid-deblur.safetensors', import.meta.url));

beforeAll(() => useBackend('auto', { threads: 1 }));

test('tiles give the pixels that one pass gives', async () => {
  const photo = await readImage(testData('photos', 'coffee.png'));
  const size = { width: 700, height: 40 };
  // Stretched along the strip, so that the network finds a blur to undo.
  const data = Uint16Array.from({ length: size.width * size.height * 3 }, (_, index) => {
    const [x, y] = [Math.floor(index / 3) % size.width, Math.floor(index / 3 / size.width)];
    return 257 * photo.data[((y + 100) * photo.width + (x >> 2)) * photo.channels + (index % 3)];
  });
  const strip = new Image({ ...size, channels: 3, data });

  const { network, descriptor } = await loadNetwork(WEIGHTS, deblurrerArchitectures);
  const model = new ImageModel(network, descriptor);
  const whole = await model.run(strip, size);
  const tiled = await model.run(strip, size, { tile: 128 });

  expect(largestDifference(whole.data, data)).toBeGreaterThan(257);
  expect(largestDifference(tiled.data, whole.data)).toBeLessThan(4);
});

test.each([0, 0.5, 1])('a flat %d stays flat to the nearest of 255 levels', async (level) => {
  const { network } = await loadNetwork(WEIGHTS, deblurrerArchitectures);
  const flat = full([1, 64, 64, 3], level);
  expect(largestDifference(network.call(flat).dataSync(), flat.dataSync())).toBeLessThan(0.5 / 255);
});

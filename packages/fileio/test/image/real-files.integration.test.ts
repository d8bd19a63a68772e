import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { askImageOracle, pngSuite } from '#test-support/image-oracle';
import { largestDifference, noise } from '#test-support/images';
import { sharedData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Image, readImage } from '../../src/image/index.js';

async function expectAgreement(files, tolerance = 0) {
  for (const { path, layout, data } of askImageOracle(files)) {
    const image = await readImage(path);
    expect.soft(image, path).toMatchObject(layout);
    expect.soft(largestDifference(image.data, data), path).toBeLessThanOrEqual(tolerance);
  }
}

test('all of PngSuite decodes as PyPNG decodes it', async () => {
  expect(pngSuite()).toHaveLength(161);
  await expectAgreement(pngSuite());
});

test('rotated JPEGs and real BMPs decode as Pillow decodes them', async () => {
  const jpegs = ['Landscape_1', 'Landscape_6', 'Portrait_5'];
  await expectAgreement(jpegs.map((name) => sharedData('formats', 'jpeg', `${name}.jpg`)));

  const bitmaps = sharedData('sr', 'Set5', 'original');
  await expectAgreement(readdirSync(bitmaps).map((name) => join(bitmaps, name)));
});

test("a CMYK JPEG without a profile follows Pillow's colours, and is not inverted", async () => {
  const path = sharedData('formats', 'jpeg', 'Channel_digital_image_CMYK_color_no_profile.jpg');
  const [{ layout, data }] = askImageOracle([path]);
  const image = await readImage(path);
  expect(image).toMatchObject(layout);

  // Pillow subtracts ideal inks where libvips models a press, so they agree only broadly.
  const distance = data.reduce((sum, value, index) => sum + Math.abs(value - image.data[index]), 0);
  expect(distance / data.length).toBeLessThan(25);
});

test('other decoders read what Limpid writes', async () => {
  const folder = scratchFolder();
  const files = [];
  for (const [extension, channelCounts] of Object.entries({
    bmp: [1, 3, 4],
    ppm: [1, 3],
    png: [1, 2, 3, 4],
    tif: [1, 2, 3, 4],
  })) {
    for (const channels of channelCounts) {
      files.push(join(folder, `${channels}.${extension}`));
      await new Image({ ...noise(7, 5, channels), metadata: { density: 96 } }).save(files.at(-1));
    }
  }
  await expectAgreement(files);
});

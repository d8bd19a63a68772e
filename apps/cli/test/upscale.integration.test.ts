import { readFileSync } from 'node:fs';
import { basename, join } from 'node:path';

import { readImage } from '@limpid/fileio/image';
import { expect, test } from 'vitest';

import { askImageOracle, pngSuite } from '#test-support/image-oracle';
import { largestDifference } from '#test-support/images';
import { sharedData, testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

const MODEL = sharedData('weights', 'realesr-animevideov3.pth');

function upscale(input, output, ...flags) {
  const path = join(scratchFolder(), output);
  expect(runLimpid(['upscale', input, '-o', path, '--model', MODEL, ...flags])).toMatchObject({
    status: 0,
  });
  return path;
}

function psnr(a, b) {
  const error = a.data.reduce((sum, value, index) => sum + (value - b.data[index]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * a.data.length) / error);
}

/** A whole chunk of a PNG, with its length and checksum. */
function chunkOf(path, type) {
  const bytes = readFileSync(path);
  const start = bytes.indexOf(type) - 4;
  return start < 0 ? undefined : bytes.subarray(start, start + 12 + bytes.readUInt32BE(start));
}

test("the butterfly is within one level of PyTorch's", async () => {
  const input = sharedData('sr', 'Set5', 'x4', 'LR', 'butterfly.png');
  const output = await readImage(upscale(input, 'out.png'));
  const original = await readImage(sharedData('sr', 'Set5', 'x4', 'HR', 'butterfly.png'));

  expect(
    largestDifference(output.data, askImageOracle([input], MODEL)[0].data),
  ).toBeLessThanOrEqual(1);
  expect(psnr(output, original)).toBeCloseTo(21.269, 3);
});

test('a tiled photo is within 50 dB of the untiled one', async () => {
  const run = (tile) =>
    readImage(upscale(testData('photos', 'chelsea.png'), 'out.png', '--tile', tile));
  expect(psnr(await run('100'), await run('0'))).toBeGreaterThan(50);
});

test("all of PngSuite comes out with PyTorch's colours, and its own alpha, depth and gamma", async () => {
  const folder = upscale(sharedData('formats', 'pngsuite'), 'out');
  const outputs = askImageOracle(pngSuite().map((path) => join(folder, basename(path))));

  for (const [index, expected] of askImageOracle(pngSuite(), MODEL).entries()) {
    const { path } = expected;
    const { layout, data } = outputs[index];
    const input = await readImage(path);
    const { channels, width } = input;
    expect.soft(layout, path).toEqual({ ...expected.layout, channels });
    for (const type of ['gAMA', 'cHRM']) {
      expect.soft(chunkOf(outputs[index].path, type), path).toEqual(chunkOf(path, type));
    }

    const isAlpha = (_, at) => input.hasAlpha && at % channels === channels - 1;
    const [alphaIn, alphaOut] = [input.data.filter(isAlpha), data.filter(isAlpha)];
    // Where colour is hidden, PyTorch's result has the fringe that Limpid's must not have.
    if (!alphaIn.includes(0)) {
      const colours = data.filter((value, at) => !isAlpha(value, at));
      const tolerance = input.depth === 16 ? 16 : 1;
      expect.soft(largestDifference(colours, expected.data), path).toBeLessThanOrEqual(tolerance);
    }

    const sourceOf = (at) => Math.floor(at / (16 * width)) * width + ((at % (4 * width)) >> 2);
    const drift = alphaOut.reduce(
      (sum, value, at) => sum + Math.abs(value - alphaIn[sourceOf(at)]),
      0,
    );
    expect.soft(drift, path).toBeLessThanOrEqual(0.03 * alphaOut.length * 2 ** input.depth);
  }
});

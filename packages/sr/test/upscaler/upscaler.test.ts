import { liveTensors } from '@limpid/ops';
import { expect, onTestFinished, test } from 'vitest';

import { largestDifference, noise, paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler, TINY_COMPACT } from '#test-support/tiny-upscaler';

import { createUpscaler, Image } from '../../src/index.js';

const RRDB = { type: 'basicsr.RRDBNet', num_feat: 8, num_block: 1, num_grow_ch: 4 };

async function tinyUpscaler(config?) {
  const upscaler = await createUpscaler({ model: await saveTinyUpscaler(scratchFolder(), config) });
  onTestFinished(() => upscaler.dispose());
  return upscaler;
}

test.each([
  [undefined, 20, 14],
  [0.01, 1, 1],
  [1, 10, 7],
  [1.5, 15, 11],
  [3, 30, 21],
  [8, 80, 56],
])('a scale of %s gives exactly %i × %i', async (scale, width, height) => {
  const upscaler = await tinyUpscaler();
  expect(await upscaler.run(new Image(noise(10, 7, 3)), { scale })).toMatchObject({
    width,
    height,
  });
});

test("a scale beyond the network's own runs it again, and progress covers both runs", async () => {
  const upscaler = await tinyUpscaler();
  const input = new Image(noise(10, 10, 3));
  const shares = [];
  const onProgress = ({ done, total }) => shares.push(done / total);

  const twice = await upscaler.run(await upscaler.run(input));
  expect((await upscaler.run(input, { scale: 4, onProgress })).data).toEqual(twice.data);
  expect([...new Set(shares)]).toEqual([0, 0.2, 1]);
});

test.each([1, 2, 4])(
  'RRDBNet ×%i takes sizes that it cannot divide, down to 1 × 1',
  async (scale) => {
    const upscaler = await tinyUpscaler({ ...RRDB, scale });
    for (const [width, height] of [
      [1, 1],
      [1, 6],
      [7, 5],
    ]) {
      const output = await upscaler.run(new Image(noise(width, height, 3)));
      expect([output.width, output.height]).toEqual([width * scale, height * scale]);
    }
  },
);

test('a one-channel network takes colour a channel at a time', async () => {
  const upscaler = await tinyUpscaler({ ...TINY_COMPACT, num_in_ch: 1, num_out_ch: 1 });
  const colour = noise(6, 5, 3);
  const greenOf = ({ data }) => data.filter((_, index) => index % 3 === 1);

  const green = await upscaler.run(new Image({ ...colour, channels: 1, data: greenOf(colour) }));
  expect(greenOf(await upscaler.run(new Image(colour)))).toEqual(green.data);
});

test('a very dark 16-bit image never passes through 8 bits', async () => {
  const upscaler = await tinyUpscaler();
  const flat = (level) => upscaler.run(new Image(paint(8, 8, 3, () => level, Uint16Array)));
  const difference = largestDifference((await flat(10)).data, (await flat(60)).data);
  expect(difference).toBeGreaterThan(25);
  expect(difference).toBeLessThan(100);
});

test("the model's own overlap leaves no seam", async () => {
  const upscaler = await tinyUpscaler();
  const input = new Image(noise(61, 47, 3));
  const whole = await upscaler.run(input, { tile: 0 });
  expect(
    largestDifference((await upscaler.run(input, { tile: 16 })).data, whole.data),
  ).toBeLessThanOrEqual(1);
});

test('calls at once each get their own result', async () => {
  const upscaler = await tinyUpscaler();
  const run = (image) => upscaler.run(image, { tile: 8 });
  const inputs = [noise(30, 30, 3), noise(30, 30, 4), noise(25, 33, 1)].map(
    (pixels) => new Image(pixels),
  );

  const together = await Promise.all(inputs.map(run));
  for (const [index, input] of inputs.entries()) {
    expect(together[index].data).toEqual((await run(input)).data);
  }
});

test('200 runs leak no tensor, and dispose frees the weights', async () => {
  const model = await saveTinyUpscaler(scratchFolder());
  const before = liveTensors();
  const upscaler = await createUpscaler({ model });
  const loaded = liveTensors();

  for (let run = 0; run < 200; run++) {
    await upscaler.run(new Image(noise(3 + (run % 5), 4, run % 2 ? 3 : 4)));
  }
  expect(liveTensors()).toBe(loaded);

  upscaler.dispose();
  expect(liveTensors()).toBe(before);
  await expect(upscaler.run(new Image(noise(1, 1, 3)))).rejects.toThrow(/disposed/);
});

test.each([
  [0, /above zero, not 0/],
  [NaN, /above zero, not NaN/],
  [1e5, /400000 × 400000 pixels is over the limit/],
])('a scale of %d is refused before any work', async (scale, message) => {
  const upscaler = await tinyUpscaler();
  await expect(upscaler.run(new Image(noise(4, 4, 3)), { scale })).rejects.toThrow(message);
});

test('a model that is not there is named', async () => {
  await expect(createUpscaler({ model: 'nowhere.pth' })).rejects.toThrow(/nowhere\.pth/);
});

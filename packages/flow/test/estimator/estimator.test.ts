import { join } from 'node:path';

import { liveTensors } from '@limpid/ops';
import { expect, onTestFinished, test } from 'vitest';

import { largestDifference, noise, paint } from '#test-support/images';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyRaft, TINY_RAFT } from '#test-support/tiny-raft';

import { createFlowEstimator, Image, readFlow, readImage } from '../../src/index.js';
import { Flow } from '../../src/inference/flow.js';

const stripes = (x, y, channel) => (37 * x + 11 * y * y + 90 * channel) % 256;
const moved = (sampleAt) => (x, y, channel) => sampleAt(x + 2, y, channel);
const pairOf = (channels, sampleAt = stripes, Samples = Uint8Array) =>
  [sampleAt, moved(sampleAt)].map((each) => new Image(paint(27, 19, channels, each, Samples)));

async function tinyEstimator(config = TINY_RAFT) {
  const estimator = await createFlowEstimator({
    model: await saveTinyRaft(scratchFolder(), config),
  });
  onTestFinished(() => estimator.dispose());
  return estimator;
}

test('grey, 16 bits, opaque alpha and the bytes of a file give the flow of the same RGB', async () => {
  const estimator = await tinyEstimator();
  const grey = (x, y) => stripes(x, y, 0);
  const { data: expected } = await estimator.run(...pairOf(3, grey));

  const variants = [
    pairOf(1, grey),
    pairOf(3, (x, y) => 257 * grey(x, y), Uint16Array),
    pairOf(2, (x, y, channel) => (channel === 1 ? 255 : grey(x, y))),
    await Promise.all(pairOf(3, grey).map((image) => image.encode('png'))),
    [pairOf(1, grey)[0], pairOf(3, grey)[1]],
  ];
  for (const frames of variants) {
    expect(largestDifference((await estimator.run(...frames)).data, expected)).toBeLessThan(1e-2);
  }
});

test('the colours hidden under transparency change nothing', async () => {
  const estimator = await tinyEstimator();
  const hiding = (hidden) =>
    pairOf(4, (x, y, c) => (c === 3 ? 255 * (x % 2) : x % 2 ? stripes(x, y, c) : hidden));
  expect((await estimator.run(...hiding(0))).data).toEqual(
    (await estimator.run(...hiding(200))).data,
  );
});

test('a BGR model sees in a frame what the same weights for RGB see in its reverse', async () => {
  const bgr = await tinyEstimator();
  const rgb = await tinyEstimator({ ...TINY_RAFT, channel_order: 'rgb' });
  const { data } = await bgr.run(...pairOf(3));

  expect((await rgb.run(...pairOf(3, (x, y, c) => stripes(x, y, 2 - c)))).data).toEqual(data);
  expect((await rgb.run(...pairOf(3))).data).not.toEqual(data);
});

test('calls that overlap each get their own result, and leave no tensor behind', async () => {
  const estimator = await tinyEstimator();
  const before = liveTensors();
  const [a, b] = pairOf(3);
  const alone = [await estimator.run(a, b), await estimator.run(b, a)];

  expect(await Promise.all([estimator.run(a, b), estimator.run(b, a)])).toEqual(alone);
  expect(alone[0].data).not.toEqual(alone[1].data);
  expect(liveTensors()).toBe(before);
});

test('progress counts the refinements', async () => {
  const seen = [];
  const estimator = await tinyEstimator();
  await estimator.run(...pairOf(3), { iters: 2, onProgress: (each) => seen.push(each) });
  expect(seen).toEqual([0, 1, 2].map((done) => ({ done, total: 2 })));
});

test('a signal stops the work between refinements, and frees its memory', async () => {
  const estimator = await tinyEstimator();
  const [before, stop, seen] = [liveTensors(), new AbortController(), []];
  const onProgress = ({ done }) => seen.push(done) === 2 && stop.abort();

  const running = estimator.run(...pairOf(3), { signal: stop.signal, onProgress });
  await expect(running).rejects.toMatchObject({ name: 'AbortError' });
  expect(seen).toEqual([0, 1]);
  expect(liveTensors()).toBe(before);
});

test('disposing rejects a call in progress and later ones, and frees everything', async () => {
  const before = liveTensors();
  const estimator = await tinyEstimator();
  const onProgress = ({ done }) => done === 1 && estimator.dispose();

  await expect(estimator.run(...pairOf(3), { onProgress })).rejects.toThrow('disposed of');
  await expect(estimator.run(...pairOf(3))).rejects.toThrow('disposed of');
  expect(liveTensors()).toBe(before);
});

test('frames of two sizes, and iterations that make no sense, are refused', async () => {
  const estimator = await tinyEstimator();
  const [first, second] = pairOf(3);

  await expect(estimator.run(first, new Image(noise(19, 27, 3)))).rejects.toThrow(
    'the frames are 27 × 19 and 19 × 27',
  );
  for (const iters of [0, 1.5, NaN, 1e9]) {
    await expect(estimator.run(first, second, { iters })).rejects.toThrow('whole number from 1');
  }

  const spyNet = await tinyEstimator({ type: 'basicsr.SpyNet' });
  await expect(spyNet.run(first, second, { iters: 3 })).rejects.toThrow('takes no iters');
});

test('a flow is read by pixel, and saved as vectors or as a picture', async () => {
  const flow = new Flow({ width: 2, height: 1, data: Float32Array.of(0, 0, 1.5, -0.25) });
  const folder = scratchFolder();
  expect(flow.at(1, 0)).toEqual([1.5, -0.25]);
  expect(() => flow.at(2, 0)).toThrow('(2, 0) is not a pixel');

  for (const [name, format] of [['a.flo'], ['a.PFM'], ['a.png', 'kitti']]) {
    await flow.save(join(folder, name), { format });
    expect((await readFlow(join(folder, name))).data).toEqual(flow.data);
  }

  await flow.save(join(folder, 'picture.png'), { maxFlow: 1e6 });
  const picture = await readImage(join(folder, 'picture.png'));
  expect(picture).toMatchObject({ depth: 8, channels: 3 });
  expect(Math.min(...picture.data)).toBeGreaterThanOrEqual(254);

  await expect(flow.save(join(folder, 'a.txt'))).rejects.toThrow('does not end in .flo');
  await expect(flow.save(join(folder, 'b.flo'), { format: 'kitti' })).rejects.toThrow(
    'named as flo',
  );
  await expect(flow.save(join(folder, 'b.flo'), { maxFlow: 2 })).rejects.toThrow('holds vectors');
});

import { differentiate, full, ones, tensor, useBackend, zeros } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import {
  CompositionLoss,
  gaussianBlur,
  GradientLoss,
  L1Loss,
  MaskedTVLoss,
  PSNRLoss,
  TransferalPerceptualLoss,
  tvLoss,
} from '../src/index.js';

beforeAll(() => useBackend());

const valueOf = async (x) => (await x.data())[0];
const ramp = () => tensor([0, 1, 3, 7], [1, 2, 2, 1]);

test('total variation needs no mask', async () => {
  expect(await valueOf(new MaskedTVLoss().call(ramp()))).toBe((3 + 6) / 2 + (1 + 4) / 2);
  expect(await valueOf(new MaskedTVLoss({ reduction: 'sum' }).call(ramp()))).toBe(14);
  expect(await valueOf(tvLoss(ramp()))).toBe((9 + 36 + 1 + 16) / 4);
});

test('a single row varies only along itself', async () => {
  const row = tensor([0, 2], [1, 1, 2, 1]);
  expect(await valueOf(new MaskedTVLoss().call(row))).toBe(2);
  expect(await valueOf(tvLoss(row))).toBe(2);
  expect(await valueOf(new MaskedTVLoss().call(ones([1, 1, 1, 3])))).toBe(0);
});

test('PSNRLoss with toY compares luma', async () => {
  const [green, black] = [tensor([0, 1, 0], [1, 1, 1, 3]), zeros([1, 1, 1, 3])];
  expect(await valueOf(new PSNRLoss({ toY: true }).call(green, black))).toBeCloseTo(
    20 * Math.log10(128.553 / 255),
    4,
  );
  expect(() => new PSNRLoss({ toY: true }).call(ramp(), ramp())).toThrow('RGB');
});

test('PSNRLoss leaves masked pixels out', async () => {
  const mask = tensor([0, 1, 0, 0], [1, 2, 2, 1]);
  const loss = new PSNRLoss().call(ramp(), full([1, 2, 2, 1], 0.9), mask);
  expect(await valueOf(loss)).toBeCloseTo(-20, 3);
});

test('GradientLoss filters each channel by itself', async () => {
  const dot = new Float32Array(18);
  dot.set([1, -2], 8);
  const loss = new GradientLoss({ reduction: 'sum' });
  // The weights of the two Sobel filters add up to 16 in size.
  expect(await valueOf(loss.call(tensor(dot, [1, 3, 3, 2]), zeros([1, 3, 3, 2])))).toBe(3 * 16);
});

test('the Frobenius norm has a zero gradient, not NaN, where the features agree', async () => {
  const map = ramp();
  const loss = new TransferalPerceptualLoss({ criterion: 'fro', useAttention: false });
  expect(await valueOf(loss.call([map], map, [zeros(map.shape)]))).toBeCloseTo(Math.sqrt(59), 5);
  expect(await valueOf(loss.call([map], map, [full(map.shape, NaN)]))).toBeNaN();

  const { gradients } = differentiate(() => loss.call([map], map, [ramp()]), [map]);
  expect([...(await gradients[0].data())].map(Math.abs)).toEqual([0, 0, 0, 0]);
});

test('inputs that do not fit are named', () => {
  const [image, small] = [zeros([1, 2, 2, 3]), zeros([1, 1, 1, 1])];
  const composite = { foreground: image, background: image, merged: image };
  const transferal = new TransferalPerceptualLoss();

  expect(() => new CompositionLoss(new L1Loss()).call(small, composite)).toThrow('a matte of');
  expect(() => new MaskedTVLoss().call(image, small)).toThrow('a mask of');
  expect(() => transferal.call([image], small, [image])).toThrow('attention at level 0');
  expect(() => transferal.call([image], small, [])).toThrow('one texture for each');
  expect(() => gaussianBlur(image, { kernelSize: 4 })).toThrow('an odd kernel size');
});

import { parseOptions } from '@limpid/core/registry';
import { createGenerator } from '@limpid/gan';
import { PulseMapping, PulseSynthesis, StyleGAN2Generator } from '@limpid/gan/networks';
import { liveTensors, mul, tensor, tidy, useBackend } from '@limpid/ops';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';

import { noise } from '#test-support/images';

import { Image } from '../../src/index.js';
import { domainOptions } from '../../src/optimisation/domain/options.js';
import { geocross } from '../../src/optimisation/index.js';
import { openDeblurrer, psnr, saveFresh, smear, TINY_PRIORS } from './scenes.js';

/** Untrained, it draws coloured textures, which are a domain like any other. */
function saveStyleGan2() {
  return saveFresh(() => {
    const network = new StyleGAN2Generator({
      outSize: 16,
      styleChannels: 4,
      numMlps: 1,
      channels: [8, 8, 8],
    });
    for (const [key, weight] of network.namedParameters()) {
      if (/^to_rgb.*conv\.weight_orig$/.test(key)) {
        tidy(() => weight.assign(mul(weight, 0.2)));
      }
    }
    return network;
  });
}

const savePulse = async () => ({
  generator: await saveFresh(
    () => new PulseSynthesis({ dlatentSize: 4, resolution: 16, fmapBase: 16, fmapMax: 4 }),
  ),
  mapping: await saveFresh(() => new PulseMapping(4, 2)),
});

test("a blurred sample of a generator is recovered from the generator's latent space", async () => {
  const generator = await saveStyleGan2();
  const sampler = await createGenerator({ model: generator });
  const sharp = await sampler.run(7).finally(() => sampler.dispose());
  const blurry = smear(sharp, 5);

  const deblurrer = await openDeblurrer({ generator });
  const before = liveTensors();
  const result = await deblurrer.run(blurry, { steps: 80 });
  expect(psnr(result, sharp) - psnr(blurry, sharp)).toBeGreaterThan(3);
  expect(liveTensors()).toBe(before);
});

test("PULSE's two files run an option file's schedule, and draw at their own size", async () => {
  const [onNotice, onProgress] = [vi.fn(), vi.fn()];
  const options = {
    KernelDIP: TINY_PRIORS.KernelDIP,
    num_epochs: 2,
    num_warmup_iters: 1,
    num_x_iters: 2,
    num_k_iters: 1,
    loss_str: '1e+2*L2+1*L1+0.1*GEOCROSS',
    optimizer_name: 'adamax',
    tile_latent: true,
    bad_noise_layers: '1.17',
    seed: null,
    verbose: true,
  };
  const deblurrer = await openDeblurrer({ ...(await savePulse()), options, onNotice });
  const input = new Image(noise(6, 6, 4));
  const result = await deblurrer.run(input, { onProgress });

  expect(result).toMatchObject({ width: 16, height: 16, channels: 4 });
  expect(onProgress).toHaveBeenLastCalledWith({ done: 7, total: 7 });
  expect(onNotice.mock.lastCall[0]).toMatch(/no effect here: verbose$/);
  expect((await deblurrer.run(input, { seed: 1 })).data).not.toEqual(result.data);
  await expect(deblurrer.run(new Image(noise(6, 5, 3)))).rejects.toThrow('the picture is 6 × 5');
});

test('a missing, half or wrong generator is named', async () => {
  const { generator, mapping } = await savePulse();
  await expect(openDeblurrer({ method: 'domain' })).rejects.toThrow(
    'needs a generator of the domain',
  );
  await expect(openDeblurrer({ generator })).rejects.toThrow('half of a StyleGAN');
  await expect(openDeblurrer({ generator: mapping })).rejects.toThrow('holds a PulseMapping');
  await expect(openDeblurrer({ generator, mapping: generator })).rejects.toThrow("must be PULSE's");
  await expect(openDeblurrer({ method: 'domain', options: { stylegan_ver: 2 } })).rejects.toThrow(
    'experiments/pretrained/stylegan2.pt',
  );
});

test('a loss string gives back the weights that it was written from', () => {
  const weight = fc.double({ min: 1e-30, max: 1e30, noNaN: true });
  fc.assert(
    fc.property(weight, weight, fc.constantFrom('', ' '), (L1, GEOCROSS, gap) => {
      const text = [`${L1}`, '*', 'L1', '+', GEOCROSS.toExponential(), '*', 'GEOCROSS'].join(gap);
      expect(parseOptions(domainOptions, { loss_str: text }).lossStr).toEqual({
        L2: 0,
        L1,
        GEOCROSS,
      });
    }),
  );
});

test.each([
  [{ loss_str: '100*L3' }, '"100*L3" is not a weight'],
  [{ loss_str: '*L2' }, '"*L2" is not a weight'],
  [{ loss_str: '1*GEOCROSS' }, 'it needs L2 or L1'],
  [{ bad_noise_layers: 3.1 }, 'bad_noise_layers'],
  [{ duplicates: 2 }, 'another seed'],
])('%o is refused', (section, message) => {
  expect(() => parseOptions(domainOptions, section)).toThrow(message);
});

test('GEOCROSS of two rows is half their squared angle, at any angle', async () => {
  await useBackend('auto', { threads: 1 });
  for (const angle of [0.01, 1, 2, 3.1]) {
    const rows = [1, 0, Math.cos(angle), Math.sin(angle)];
    const [value] = tidy(() => geocross(tensor(rows, [1, 2, 2]), 512).dataSync());
    expect(value / (angle ** 2 / 2)).toBeCloseTo(1, 3);
  }
});

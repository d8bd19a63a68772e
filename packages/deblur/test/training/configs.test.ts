import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { loadConfig } from '@limpid/engine/config';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { checkConfig } from '#test-support/check-config';
import { ROOT } from '#test-support/paths';

import { SpectralDeblurrer } from '../../src/networks/index.js';

const RECIPES = join(ROOT, 'configs', 'deblur');
const OPTIONS = fileURLToPath(new URL('../fixtures/kernel-encoding.yml', import.meta.url));
const modules = [import.meta.resolve('@limpid/deblur/training')];

beforeAll(() => useBackend('auto', { threads: 1 }));

const translate = async (...overrides: string[]) =>
  loadConfig(OPTIONS, { tasks: modules, overrides });

test.each(readdirSync(RECIPES).filter((name) => name.endsWith('.yaml')))(
  '%s is a whole config, with no key to spare',
  async (name) => {
    const trainer = new SpectralDeblurrer({ numHidden: 1, numFeat: 1 });
    expect((await checkConfig(join(RECIPES, name), modules, trainer)).notices).toEqual([]);
  },
);

test("the original's option file keeps its losses, its start and its test clips", async () => {
  const { config, unusedKeys } = await translate();
  expect(config.model).toMatchObject({
    network: { nf: 2, use_vae: true, init_cfg: { checkpoint: 'plain.pth', strict: false } },
    pixel_loss: { type: 'mmagic.CharbonnierLoss', eps: 1e-6, reduction: 'sum' },
    kl_weight: 10,
  });
  expect(config).not.toHaveProperty('load_from');
  expect(config.train_dataloader.dataset).toMatchObject({
    sharp: 'sharp.lmdb',
    blurry: 'blur.lmdb',
    size: 256,
    exclude_clips: ['000', '011', '015', '020'],
  });
  expect(unusedKeys).toEqual(expect.arrayContaining(['gpu_ids', 'KernelWizard.N_frames']));
});

test('a mix repeats each pair of databases by its weight', async () => {
  const mix = ['mode=mix', 'dataroots_HQ=[a,b]', 'dataroots_LQ=[c,d]', 'dataset_weights=[1,10]'];
  const { config } = await translate(...mix.map((each) => `datasets.train.${each}`));
  expect(config.train_dataloader.dataset.datasets).toMatchObject([
    { times: 1, dataset: { sharp: 'a', blurry: 'c' } },
    { times: 10, dataset: { sharp: 'b', blurry: 'd' } },
  ]);
});

test.each([
  ['datasets.train.LQ_size=64', /LQ_size.*must equal HQ_size/],
  ['datasets.train.mode=levin', /"levin".*GOPRO, REDS, mix/],
  ['KernelWizard.use_vae=false', /kl_weight.*needs KernelWizard.use_vae/],
  ['scale=4', /scale/],
])('%s is refused', async (override, message) => {
  await expect(translate(override)).rejects.toThrow(message);
});

import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, recognise, storeState } from '@limpid/core/weights';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend, zeros } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { architectures, components, KernelWizard } from '../../src/networks/index.js';
import { zoo } from '../../src/zoo.js';

beforeAll(() => useBackend('auto', { threads: 1 }));

const build = (config) =>
  withoutInitialisation(() => new Registry(components).build('network', config));
const parametersOf = (network) =>
  [...network.namedParameters().values()].reduce((total, { size }) => total + size, 0);

const SMALL = { type: 'limpid.KernelWizard', nf: 2, front_RBs: 1, back_RBs: 3, kernel_dim: 16 };

test.each([
  { ...SMALL, use_vae: false, KernelExtractor: { n_blocks: 4, padding_type: 'reflect' } },
  { ...SMALL, use_vae: true, front_RBs: 0, back_RBs: 0, kernel_dim: 5, input_nc: 1 },
  {
    ...SMALL,
    KernelExtractor: { norm: 'batch', use_dropout: true },
    Adapter: { norm: 'instance' },
  },
  { ...SMALL, KernelExtractor: { norm: 'instance', use_sharp: false }, Adapter: { norm: 'batch' } },
  { ...SMALL, KernelExtractor: { norm: 'batch', padding_type: 'zero', use_dropout: false } },
  { ...SMALL, KernelExtractor: { padding_type: 'zero', use_dropout: true, n_blocks: 1 } },
  { type: 'limpid.CompactKernelWizard', num_feat: 8, kernel_dim: 3, use_vae: true },
  { type: 'limpid.CompactKernelWizard', num_feat: 6, kernel_dim: 6, use_vae: false },
  { type: 'limpid.SpectralDeblurrer', num_hidden: 8, num_feat: 5, num_block: 3 },
])('a bare state dict is recognised and measured: %j', async (config) => {
  const path = join(scratchFolder(), 'bare.safetensors');
  await writeSafetensors(path, await storeState(build(config)));
  expect((await loadNetwork(path, architectures)).config).toMatchObject(config);
});

test('replicated padding, which no shape shows, is taken from the saved config', async () => {
  const stated = { ...SMALL, KernelExtractor: { padding_type: 'replicate' } };
  const { config } = recognise(await storeState(build(stated)), architectures, {
    source: 'x',
    stated,
  });
  expect(config).toMatchObject(stated);
});

test('a code that does not fit the image is refused with both sizes', () => {
  const wizard = new KernelWizard({ nf: 2, frontRBs: 0, backRBs: 0, kernelDim: 16 });
  expect(() => wizard.adaptKernel(zeros([1, 130, 128, 3]), zeros([1, 1, 1, 16]))).toThrow(
    /multiples of 128.*128×130 pixels and a code of \[1, 1, 1, 16\]/,
  );
});

test('the zoo states the true size of the bundled networks', async () => {
  for (const { weights, parameters, architecture } of zoo.filter(
    (each) => 'bundled' in each.weights,
  )) {
    const loaded = await loadNetwork(fileURLToPath(weights.bundled), architectures);
    expect([loaded.architecture.name, parametersOf(loaded.network)]).toEqual([
      architecture,
      parameters,
    ]);
  }
});

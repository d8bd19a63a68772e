import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { loadNetwork, saveWeights } from '@limpid/core/weights';
import { train } from '@limpid/engine/runner';
import { tensor, useBackend } from '@limpid/ops';
import { beforeAll, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { architectures, KernelWizard } from '../../src/networks/index.js';
import { cappedPsnrLoss, kernelCrossEntropy } from '../../src/training/losses.js';
import { writeSyntheticPairs } from '../../src/training/synthetic/write-pairs.js';

const modules = [import.meta.resolve('@limpid/deblur/training')];
const photos = testData('photos');
const COMPACT = { type: 'CompactKernelWizard', num_feat: 16, kernel_dim: 4 };
const DEBLURRER = { type: 'SpectralDeblurrer', num_hidden: 8, num_feat: 4, num_block: 1 };
const WIZARD = { type: 'KernelWizard', nf: 2, front_RBs: 0, back_RBs: 0, kernel_dim: 16 };

beforeAll(() => useBackend('auto', { threads: 1 }));

function run(model, dataset, { steps = 1, lr = 0.01, validation = {}, isValidated = true } = {}) {
  const data = { type: 'SyntheticBlur', photos, ...dataset };
  return train(
    {
      default_scope: 'limpid',
      randomness: { seed: 0 },
      model,
      train_dataloader: { batch_size: 2, num_workers: 0, dataset: data },
      ...(isValidated && {
        val_dataloader: { dataset: { ...data, length: 2, grey: false, ...validation } },
        val_evaluator: { type: 'basicsr.calculate_psnr', name: 'PSNR', crop_border: 0 },
      }),
      train_cfg: { type: 'IterBasedTrainLoop', max_iters: steps, val_interval: steps },
      optim_wrapper: { optimizer: { type: 'Adam', lr } },
    },
    { modules, workDir: scratchFolder(), threads: 1, onNotice() {} },
  );
}

test('a kernel space learns to reproduce short blurs', async () => {
  const model = { type: 'KernelSpaceModel', network: COMPACT, kernel_weight: 100, kl_weight: 0.01 };
  const data = { size: 40, blur_length: [2, 5], grey: true };
  const [before, after] = [
    await run(model, data, { lr: 1e-9 }),
    await run(model, data, { steps: 30 }),
  ];
  expect(after.scores.PSNR).toBeGreaterThan(Number(before.scores.PSNR) + 6);
});

test('the refiner trains only when asked to, and validation takes any size', async () => {
  const isTrained = async (train_refiner) => {
    const model = { type: 'DeblurModel', network: DEBLURRER, train_refiner };
    const { weights } = await run(model, { size: 128 }, { validation: { size: 37 } });
    const { network } = await loadNetwork(weights, architectures);
    return network.stateDict().get('refiner.tail.1.weight')!.dataSync().some(Boolean);
  };
  expect([await isTrained(false), await isTrained(true)]).toEqual([false, true]);
});

test("the original's option file trains a VAE from a plain model's weights", async () => {
  const folder = scratchFolder();
  await writeSyntheticPairs({ photos: [photos], output: folder, count: 1, seed: 0 });
  const plain = new KernelWizard({
    ...{ nf: 2, frontRBs: 1, backRBs: 1, kernelDim: 16 },
    kernelExtractor: { nBlocks: 1 },
  });
  await saveWeights(join(folder, 'plain.safetensors'), plain, {
    config: { type: 'limpid.KernelWizard' },
  });

  const { weights } = await train(
    fileURLToPath(new URL('../fixtures/kernel-encoding.yml', import.meta.url)),
    {
      modules,
      workDir: join(folder, 'run'),
      threads: 1,
      onNotice() {},
      overrides: [
        'datasets.train.mode=GOPRO',
        `datasets.train.dataroot_HQ=${join(folder, 'sharp')}`,
        `datasets.train.dataroot_LQ=${join(folder, 'blur')}`,
        `path.pretrain_model_G=${join(folder, 'plain.safetensors')}`,
      ],
    },
  );

  const { network, config } = await loadNetwork(weights, architectures);
  const [before, after] = [plain, network].map((each) =>
    each.stateDict().get('feature_extractor.0.weight')!.dataSync(),
  );
  expect(config.use_vae).toBe(true);
  // Adam's first step moves each weight by the learning rate.
  expect(Math.abs(after[0] - before[0])).toBeCloseTo(1e-4, 5);
});

test.each([
  [{ type: 'KernelSpaceModel', network: WIZARD }, { size: 128 }, /Set the dataset's size to 256/],
  [{ type: 'KernelSpaceModel', network: WIZARD }, { size: 256, grey: true }, /takes 3 channels/],
  [{ type: 'KernelSpaceModel', network: WIZARD, kl_weight: 1 }, {}, /has no VAE/],
  [{ type: 'KernelSpaceModel', network: WIZARD, kernel_weight: 1 }, {}, /explicit kernels/],
  [{ type: 'KernelSpaceModel', network: DEBLURRER }, {}, /needs a kernel space/],
  [{ type: 'DeblurModel', network: COMPACT }, {}, /needs a SpectralDeblurrer/],
  [{ type: 'DeblurModel', network: DEBLURRER }, { size: 64 }, /size to 128/],
  [{ type: 'DeblurModel', network: DEBLURRER }, { size: 128, grey: true }, /refiner takes 3/],
])('a model that does not fit its network or data is refused: %#', async (model, data, message) => {
  await expect(run(model, data, { isValidated: false })).rejects.toThrow(message);
});

test('the losses have the values worked out by hand', () => {
  const kernels = tensor(new Float32Array(2 * 1089).fill(1 / 1089), [2, 33, 33]);
  const oneKnown = tensor(new Float32Array(2 * 1089).with(5, 1), [2, 1089]);
  expect(kernelCrossEntropy(kernels, oneKnown).dataSync()[0]).toBeCloseTo(Math.log(1089) / 2, 4);

  const [result, target] = [
    [0.1, 0],
    [0, 0],
  ].map((values) => tensor(values, [2, 1, 1, 1]));
  expect(cappedPsnrLoss(result, target, 40).dataSync()[0]).toBeCloseTo((-19.9568 - 40) / 2, 3);
});

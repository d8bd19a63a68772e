import { readdirSync } from 'node:fs';
import { dirname } from 'node:path';

import { liveTensors } from '@limpid/ops';
import { expect, test, vi } from 'vitest';

import { BaseGAN } from '../../src/training/trainers/base-gan.js';
import { scoredRun } from './scored-run.js';

const SWD = { type: 'SWD', prefix: 'swd', fake_nums: 4, image_shape: [3, 32, 32] };
const MS_SSIM = { type: 'MS_SSIM', prefix: 'ms', fake_nums: 8 };

test('metrics share their samples, and score as they do alone', async () => {
  const alone = await scoredRun([SWD]);
  const before = liveTensors();
  const sample = vi.spyOn(BaseGAN.prototype, 'sample');
  const valStep = vi.spyOn(BaseGAN.prototype, 'valStep');
  const hooks = { checkpoint: { type: 'CheckpointHook', save_best: 'swd/avg', rule: 'less' } };
  const { scores, weights } = await scoredRun([MS_SSIM, SWD], { default_hooks: hooks });

  expect(Object.keys(scores)).toEqual(['ms/avg', 'swd/16', 'swd/32', 'swd/avg']);
  expect(scores).toMatchObject(alone.scores);
  expect(scores['swd/avg']).toBeGreaterThan(100);
  expect(sample.mock.calls.map(([{ first }]) => first)).toEqual([0, 3, 6]);
  expect(valStep).not.toHaveBeenCalled();
  expect(readdirSync(dirname(weights)).join()).toContain('best');
  expect(liveTensors()).toBe(before);
  vi.restoreAllMocks();
});

test('a StyleGAN3 follows shifts and turns of its input', async () => {
  const generator = {
    type: 'mmagic.StyleGAN3Generator',
    out_size: 32,
    style_channels: 4,
    noise_size: 4,
    img_channels: 3,
    synthesis_cfg: { channel_max: 8, num_layers: 5, conv_kernel: 1, use_radial_filters: true },
  };
  const eq_cfg = { compute_eqt_int: true, compute_eqt_frac: true, compute_eqr: true };
  const { scores } = await scoredRun([{ type: 'Equivariance', fake_nums: 2, eq_cfg }], {
    generator,
  });
  expect(Object.keys(scores)).toEqual(['eqt_int', 'eqt_frac', 'eqr']);
  Object.values(scores).forEach((decibels) => expect(decibels).toBeGreaterThan(60));
});

test.for([
  [{ ...SWD, fake_nums: 6 }, 'fake_nums is 6, but the dataset has 5 samples'],
  [{ ...SWD, sample_model: 'ema' }, 'keeps no average'],
  [{ ...SWD, image_shape: [3, 16, 16] }, 'image_shape says 16×16'],
  [{ ...MS_SSIM, fake_nums: 1 }, 'too few samples: the metric needs 2'],
  [{ type: 'FID', fake_nums: 2, real_nums: 1 }, 'real_nums comes to 1'],
  [{ type: 'IS', fake_nums: 19 }, 'the metric needs 20'],
  [{ type: 'PR', fake_nums: 3 }, 'the metric needs 4'],
  [{ type: 'TransFID', fake_nums: 6 }, 'the dataset has 5 samples'],
  [{ type: 'EQ', fake_nums: 2, eq_cfg: { compute_eqr: true } }, 'needs a StyleGAN3'],
  [
    { type: 'FID', fake_nums: 2, inception_path: 'absent.pth' },
    'cannot load the pretrained fid-inception',
  ],
])('%j is refused', async ([metric, message]) => {
  await expect(scoredRun([metric])).rejects.toThrow(message);
});

test('path length refuses a generator too small for its network, before training', async () => {
  const generator = {
    type: 'mmagic.StyleGAN2Generator',
    out_size: 16,
    style_channels: 4,
    max_channels: 4,
  };
  await expect(scoredRun([{ type: 'PPL', fake_nums: 2 }], { generator })).rejects.toThrow(
    'at least 32 pixels',
  );
});

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { ROOT } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveWeights } from '@limpid/core/weights';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { SPyNet } from '@limpid/flow/networks';
import { useBackend } from '@limpid/ops';
import { expect, it } from 'vitest';

import { numbered, writeClips } from './clip-folders.js';

function run(cwd: string, ...args: string[]) {
  const { status, stdout, stderr } = runLimpid([...args, '--json', '--threads', '1'], { cwd });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

const MMAGIC_CONFIG = `
model = dict(
    type='BasicVSR',
    generator=dict(type='BasicVSRPlusPlusNet', mid_channels=16, num_blocks=1,
                   spynet_pretrained='spynet.safetensors'),
    pixel_loss=dict(type='CharbonnierLoss'),
    train_cfg=dict(fix_iter=2))

load = [dict(type='LoadImageFromFile', key=key, channel_order='rgb') for key in ['img', 'gt']]
clips = dict(
    type='BasicFramesDataset',
    data_prefix=dict(img='lq', gt='gt'),
    pipeline=[dict(type='GenerateSegmentIndices', interval_list=[1])] + load)

default_scope = 'mmagic'
train_dataloader = dict(num_workers=1, sampler=dict(type='InfiniteSampler'),
                        dataset=dict(clips, num_input_frames=3))
val_dataloader = dict(dataset=dict(clips, num_input_frames=100, fixed_seq_len=100))
val_evaluator = [dict(type='PSNR')]
train_cfg = dict(type='IterBasedTrainLoop', max_iters=2, val_interval=2)
optim_wrapper = dict(optimizer=dict(type='Adam', lr=1e-4))
`;

it("trains BasicVSR++ from MMagic's config on a loader thread, keeping the flow it loaded", async () => {
  await useBackend();
  const { root } = await writeClips({ long: numbered(4), short: ['9', '10'] }, { scale: 4 });
  const flowFile = join(root, 'spynet.safetensors');
  await saveWeights(flowFile, new SPyNet(), { config: { type: 'basicsr.SpyNet' } });
  writeFileSync(join(root, 'config.py'), MMAGIC_CONFIG);

  const { weights, scores } = run(root, 'train', 'config.py', '--work-dir', join(root, 'run'));
  const [flow, trained] = await Promise.all(
    [flowFile, weights].map((file) => readCheckpoint(file)),
  );
  const key = 'basic_module.5.basic_module.8.weight';

  expect(trained.tensors.get(`spynet.${key}`)).toEqual(flow.tensors.get(key));
  expect(flow.tensors.has(key)).toBe(true);
  expect(Object.keys(scores)).toEqual(['PSNR', 'PSNR/long', 'PSNR/short']);
  expect(run(root, 'test', 'config.py', weights)).toEqual(scores);
});

it('trains the smoke recipe, from the bundled models and with no download', () => {
  const { scores } = run(
    ROOT,
    'train',
    'configs/video-sr/smoke.yaml',
    '--work-dir',
    scratchFolder(),
  );
  expect(scores.PSNR).toBeGreaterThan(25.5);
});

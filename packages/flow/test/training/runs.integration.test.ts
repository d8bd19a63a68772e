import { join } from 'node:path';

import { ROOT, sharedData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { createFlowEstimator, readFlow, scoreFlow } from '../../src/index.js';
import { expect, it } from 'vitest';

import { dataset, logged, run, smallConfig } from './small-runs.js';

it('learns from the smoke config, and a test repeats its last score', () => {
  const workDir = scratchFolder();
  const limpid = (command: string, ...args: string[]) => {
    const flags = ['--work-dir', workDir, '--threads', '1', '--json'];
    const config = 'configs/flow/smoke.yaml';
    const { status, stdout, stderr } = runLimpid([command, config, ...args, ...flags], {
      cwd: ROOT,
    });
    expect(status, stderr).toBe(0);
    return stdout;
  };

  const { weights, scores } = JSON.parse(limpid('train'));
  const losses = logged(workDir, 'loss');
  expect(Math.max(...losses.slice(-3))).toBeLessThan(Math.min(...losses.slice(0, 3)));
  expect(limpid('test', weights)).toContain(String(scores.EPE));
});

it("starts from the RAFT authors' file, and keeps its channel order in what it saves", async () => {
  const pair = sharedData('flow', 'flyingchairs');

  const encoder = { net_type: 'Small', branch_relu: true };
  const model = {
    type: 'RAFT',
    h_channels: 96,
    cxt_channels: 64,
    encoder: { ...encoder, out_channels: 128, norm_cfg: { type: 'IN' } },
    cxt_encoder: { ...encoder, out_channels: 160, norm_cfg: null },
    decoder: {
      type: 'RAFTDecoder',
      net_type: 'Small',
      radius: 3,
      gru_type: 'Conv',
      feat_channels: 128,
      act_cfg: { type: 'ReLU' },
    },
    flow_loss: { type: 'SequenceLoss' },
  };
  const { weights } = await run(
    await smallConfig(model, {
      load_from: sharedData('weights', 'raft-small.pth'),
      train_dataloader: { dataset: await dataset('Sintel', { width: 64, height: 64 }) },
      train_cfg: { max_iters: 1 },
      optim_wrapper: { optimizer: { type: 'SGD', lr: 0 } },
    }),
  );

  const estimator = await createFlowEstimator({ model: weights, threads: 1 });
  const flow = await estimator.run(join(pair, '00001_img1.ppm'), join(pair, '00001_img2.ppm'));
  estimator.dispose();
  // What the authors' own code scores on this pair.
  expect(scoreFlow(flow, await readFlow(join(pair, '00001_flow.flo'))).epe).toBeCloseTo(1.1367, 2);
});

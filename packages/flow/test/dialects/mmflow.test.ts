import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

import { writeFlowDataset } from '#test-support/flow-datasets';
import { scratchFolder } from '#test-support/scratch-folder';
import { writeFiles } from '#test-support/write-files';
import { loadNetwork } from '@limpid/core/weights';
import { evaluate, train } from '@limpid/engine';
import { loadConfig } from '@limpid/engine/config';
import { describe, expect, it } from 'vitest';

import { architectures } from '../../src/networks/architectures/index.js';
import { logged } from '../training/small-runs.js';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];

async function project(name: string) {
  const text = readFileSync(new URL(`../fixtures/dialects/${name}`, import.meta.url));
  const path = writeFiles({ [name]: text });
  await writeFlowDataset('Sintel', join(dirname(path), 'sintel'));
  await writeFlowDataset('KITTI2015', join(dirname(path), 'kitti'));

  const notices: string[] = [];
  const onNotice = (line: string) => notices.push(line);
  return { path, notices, options: { modules, threads: 1, workDir: scratchFolder(), onNotice } };
}

async function translate(pipeline: string, rest = '') {
  const source = `
model = dict(type='RAFT')
data = dict(test=dict(type='Sintel', pipeline=[${pipeline}]))
${rest}`;
  return (await loadConfig(writeFiles({ 'old.py': source }), { modules })).config;
}

describe('an MMFlow 0.x config', () => {
  it('trains, tests, and saves the convention of its pipelines', async () => {
    const { path, options, notices } = await project('mmflow-0.py');
    const { weights, workDir, scores } = await train(path, options);

    expect(notices).toEqual([]);
    expect(logged(workDir, 'lr')).toEqual([4e-4, 2e-4, 1e-4, 5e-5]);
    expect(Object.keys(scores)).toEqual([
      'Sintel clean/EPE',
      'Sintel clean/Fl',
      'Sintel final/EPE',
      'Sintel final/Fl',
    ]);
    expect(await evaluate(path, weights, options)).toEqual(scores);

    const { network } = await loadNetwork(weights, architectures);
    network.dispose();
    expect(network.convention).toMatchObject({
      channelOrder: 'rgb',
      range: [-1, 1],
      sizing: 'pad',
    });
  });

  it('gives a list within the training list one share of sample_ratio', async () => {
    const { config } = await loadConfig((await project('mmflow-0.py')).path, { modules });
    expect(config.train_dataloader).toMatchObject({
      sampler: { type: 'MixedBatchDistributedSampler', sample_ratio: [0.5, 0.5] },
      dataset: {
        datasets: [
          { datasets: [{ pass_style: 'clean' }, { pass_style: 'final' }] },
          { type: 'KITTI2015' },
        ],
      },
    });
  });

  it.each([
    ['', { mean: [0], std: [1], bgr_to_rgb: false }],
    ["dict(type='Normalize', mean=[1], std=[2])", { mean: [1], std: [2], bgr_to_rgb: true }],
    ["dict(type='BGR2RGB')", { bgr_to_rgb: true }],
    ["dict(type='BGR2RGB'), dict(type='Normalize', mean=[0], std=[1])", { bgr_to_rgb: false }],
  ])('turns the steps [%s] into a preprocessor', async (steps, data_preprocessor) => {
    expect(await translate(steps)).toMatchObject({
      model: { data_preprocessor },
      test_dataloader: [{ dataset: { pipeline: [] } }],
    });
  });

  it.each([
    ['', '(0, 51), clamp_range=(0, 255)'],
    ["dict(type='Normalize', mean=[127.5], std=[127.5]),", '(0, 0.4), clamp_range=(-1, 1)'],
  ])('keeps the strength of noise that follows [%s]', async (before, ranges) => {
    const config = await translate(`${before} dict(type='GaussianNoise', sigma_range=${ranges})`);
    const pipeline = [{ sigma_range: [0, expect.closeTo(0.2, 9)], clamp_range: [0, 1] }];
    expect(config).toMatchObject({ test_dataloader: [{ dataset: { pipeline } }] });
  });

  it('loads what fits of load_from, as MMCV does', async () => {
    expect(await translate('', "load_from = 'a.pth'")).toMatchObject({
      load_options: { strict: false },
    });
  });

  const normalize = "dict(type='Normalize', mean=[0], std=[255])";
  it.each([
    ['', "evaluation = dict(metric='AEE')", 'evaluation.metric'],
    [`${normalize}, ${normalize}`, '', 'has two Normalize steps'],
    [normalize, "data['val'] = dict(type='Sintel', pipeline=[])", 'they must agree'],
  ])('refuses [%s] %s', async (steps, rest, problem) => {
    await expect(translate(steps, rest)).rejects.toThrow(problem);
  });
});

it('trains from an MMFlow 1.x config', async () => {
  const { path, options, notices } = await project('mmflow-1.py');
  const { workDir, scores } = await train(path, options);

  expect(notices).toEqual([]);
  expect(logged(workDir, 'lr')).toEqual([2e-4, 1e-4]);
  expect(Object.keys(scores)).toEqual(['clean/EPE', 'final/EPE']);
});

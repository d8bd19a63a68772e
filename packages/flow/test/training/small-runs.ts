import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { type FlowLayout, writeFlowDataset } from '#test-support/flow-datasets';
import { scratchFolder } from '#test-support/scratch-folder';
import { train, type TrainOptions } from '@limpid/engine';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';

import { components } from '../../src/training/index.js';

type Section = Record<string, unknown>;

export const LOAD = [{ type: 'LoadImageFromFile' }, { type: 'LoadAnnotations' }];

export const TINY_PWC = {
  type: 'PWCNet',
  encoder: { net_type: 'Small', out_channels: [4, 4, 4] },
  decoder: {
    in_channels: { level3: 9, level2: 17 },
    densefeat_channels: [4],
    corr_cfg: { type: 'Correlation', max_displacement: 1 },
    post_processor: null,
    flow_loss: { type: 'MultiLevelEPE', weights: { level3: 0.01, level2: 0.005 } },
  },
};

const raftEncoder = { stem_channels: 4, base_channels: [4, 4, 4], out_channels: 8 };
export const TINY_RAFT = {
  type: 'RAFT',
  h_channels: 4,
  cxt_channels: 4,
  encoder: { ...raftEncoder, norm_cfg: { type: 'IN' } },
  cxt_encoder: raftEncoder,
  decoder: {
    type: 'RAFTDecoder',
    net_type: 'Small',
    num_levels: 2,
    radius: 1,
    iters: 2,
    feat_channels: 4,
    act_cfg: { type: 'ReLU' },
    flow_loss: { type: 'SequenceLoss' },
  },
};

export async function dataset(layout: FlowLayout, size = {}, pipeline: Section[] = LOAD) {
  const root = await writeFlowDataset(layout, scratchFolder(), size);
  return { type: layout, data_root: root, pipeline };
}

/** Two steps on Sintel's layout, unless `sections` say otherwise. */
export async function smallConfig(model: Section, sections: Section = {}) {
  return {
    default_scope: 'mmflow',
    model,
    train_dataloader: sections.train_dataloader ?? {
      dataset: await dataset('Sintel'),
      sampler: { type: 'InfiniteSampler' },
    },
    train_cfg: { max_iters: 2 },
    optim_wrapper: { optimizer: { type: 'Adam', lr: 1e-3 } },
    default_hooks: { logger: { interval: 1 } },
    log_processor: { window_size: 1 },
    ...sections,
  };
}

export async function run(config: Section, options: TrainOptions = {}) {
  const notices: string[] = [];
  const result = await train(config, {
    components,
    threads: 1,
    workDir: scratchFolder(),
    onNotice: (line) => notices.push(line),
    ...options,
  });
  return { ...result, notices };
}

export function logged(workDir: string, key: string): number[] {
  const lines = readFileSync(join(workDir, 'log.jsonl'), 'utf8').trim().split('\n');
  return lines.map((line) => JSON.parse(line).values?.[key]).filter((value) => value !== undefined);
}

/** The weights whose keys begin so, under the rest of their keys. */
export async function weightsIn(path: string, start = ''): Promise<Record<string, number[]>> {
  const { tensors } = await readCheckpoint(path);
  const entries = [...tensors]
    .filter(([key]) => key.startsWith(start))
    .map(([key, stored]) => [key.slice(start.length), Array.from(toFloat32(stored))]);
  if (entries.length === 0) {
    throw new Error(`${path} has no weights under "${start}"`);
  }
  return Object.fromEntries(entries);
}

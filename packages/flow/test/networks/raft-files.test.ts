import { readFileSync } from 'node:fs';

import { Registry } from '@limpid/core/registry';
import { loadNetwork, weightsMetadata } from '@limpid/core/weights';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, onTestFinished, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyRaft, TINY_RAFT } from '#test-support/tiny-raft';

import { architectures, components } from '../../src/networks/index.js';

/** A file with the keys and shapes that upstream's own state dict was recorded with. */
function fileLike(name, { prefix = '', config = undefined, omit = [] } = {}) {
  const { weights } = JSON.parse(
    readFileSync(testData('reference', 'flow', `${name}.json`), 'utf8'),
  );
  const tensors = weights
    .filter(([key]) => !omit.includes(key))
    .map(([key, shape]) => {
      const data = new Uint8Array(shape.reduce((a, b) => a * b, 1));
      return [prefix + key, { dtype: 'uint8', shape, data }];
    });
  return encodeSafetensors(new Map(tensors), config && weightsMetadata(config));
}

async function load(source) {
  const loaded = await loadNetwork(source, architectures);
  onTestFinished(() => loaded.network.dispose());
  return loaded;
}

beforeAll(() => useBackend());

test.each([
  ['raft', 'state_dict.', 'bgr', { type: 'RAFTDecoder', net_type: 'Basic', radius: 4 }],
  ['gma', 'state_dict.', 'bgr', { type: 'GMADecoder', heads: 1 }],
  ['raft_torchvision', '', 'rgb', { net_type: 'Basic', feat_channels: 256 }],
  ['raft_torchvision_small', '', 'rgb', { net_type: 'Small', feat_channels: 128 }],
  ['raft_original', 'module.', 'rgb', { net_type: 'Basic', gru_type: 'SeqConv' }],
  ['raft_original_small', 'module.', 'rgb', { net_type: 'Small', gru_type: 'Conv', radius: 3 }],
])(
  'a file like %s is recognised, with its own convention',
  async (name, prefix, order, decoder) => {
    const { network, config } = await load(fileLike(name, { prefix }));
    expect(config).toMatchObject({ type: 'mmflow.RAFT', decoder });
    expect(network.convention).toMatchObject({
      channelOrder: order,
      range: [-1, 1],
      sizing: 'pad',
    });
  },
);

test("the config measured from the authors' small file builds their network again", async () => {
  const { config } = await load(fileLike('raft_original_small'));
  expect(config).toMatchObject({
    encoder: { norm_cfg: { type: 'IN' }, branch_relu: true },
    cxt_encoder: { norm_cfg: null, branch_relu: true },
  });

  const rebuilt = new Registry(components).build('network', config);
  onTestFinished(() => rebuilt.dispose());
  expect(rebuilt.convention.channelOrder).toBe('rgb');
});

test('a GMA with positions must be told which kind it is', async () => {
  await expect(load(fileLike('gma_p_only'))).rejects.toThrow(
    /p-only from its plus-p.*position_only/,
  );

  const config = { type: 'RAFT', decoder: { position_only: true } };
  const loaded = await load(fileLike('gma_p_only', { config }));
  expect(loaded.config.decoder).toMatchObject({ position_only: true, max_pos_size: 160 });
});

test('a saved config keeps what the shapes cannot tell, even that an option was left out', async () => {
  const decoder = { ...TINY_RAFT.decoder, act_cfg: undefined };
  const { config } = await load(await saveTinyRaft(scratchFolder(), { ...TINY_RAFT, decoder }));

  expect(config).toMatchObject({ test_cfg: { iters: 3 }, cxt_encoder: { norm_cfg: null } });
  expect(config.decoder).not.toHaveProperty('act_cfg');
});

test.each([
  ['spynet', { prefix: 'params.', omit: ['mean', 'std'] }],
  ['mmagic-spynet', { omit: ['mean', 'std'] }],
  ['mmagic-spynet', {}],
])('a file like %s, %j, is a SPyNet', async (name, options) => {
  const { network } = await load(fileLike(name, options));
  expect(network.constructor.name).toBe('SPyNet');
  expect(network.stateDict().get('std').dataSync()).toEqual(Float32Array.of(0.229, 0.224, 0.225));
});

test('a RAFT that lacks a weight is refused by its name', async () => {
  const file = fileLike('raft_original_small', { omit: ['update_block.gru.convq.bias'] });
  await expect(load(file)).rejects.toThrow('it lacks decoder.gru.conv_q.0.conv.bias');
});

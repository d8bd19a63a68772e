import { ImageModel } from '@limpid/core/inference';
import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, storeState, weightsMetadata } from '@limpid/core/weights';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { Image } from '@limpid/fileio/image';
import { useBackend } from '@limpid/ops';
import { Random } from '@limpid/ops/random';
import { beforeAll, describe, expect, test } from 'vitest';

import { architectures, components } from '../../src/networks/index.js';

const sizes = { num_in_ch: 3, num_out_ch: 3, num_feat: 8 };
const grey = { num_in_ch: 1, num_out_ch: 1 };
const compact = (options = {}) => ({
  type: 'basicsr.SRVGGNetCompact',
  ...{ ...sizes, num_conv: 2, upscale: 4, act_type: 'prelu', ...options },
});
const rrdb = (options = {}) => ({
  type: 'basicsr.RRDBNet',
  ...{ ...sizes, scale: 4, num_block: 2, num_grow_ch: 4, ...options },
});
const msr = (options = {}) => ({
  type: 'basicsr.MSRResNet',
  ...{ ...sizes, num_block: 2, upscale: 4, ...options },
});

async function stateOf(config) {
  seedInitialisation(1);
  const network = new Registry(components).build('network', config, {});
  const state = await storeState(network);
  network.dispose();
  return state;
}

const load = (state, config = undefined) =>
  loadNetwork(encodeSafetensors(state, config && weightsMetadata(config)), architectures);

beforeAll(() => useBackend());

test.each([
  [compact(), 4, 1],
  [compact({ num_conv: 0, upscale: 1 }), 1, 1],
  [compact({ ...grey, num_feat: 9, upscale: 3 }), 3, 1],
  [rrdb(), 4, 1],
  [rrdb({ scale: 2 }), 2, 2],
  [rrdb({ scale: 1, num_block: 1 }), 1, 4],
  [rrdb({ ...grey, scale: 2 }), 2, 2],
  [rrdb({ num_in_ch: 4, num_out_ch: 4 }), 4, 1],
  [msr(), 4, 1],
  [msr({ upscale: 3 }), 3, 1],
  [msr({ ...grey, upscale: 2 }), 2, 1],
])('measures %j from its weights alone', async (config, scale, sizeMultiple) => {
  const state = await stateOf(config);
  const { network, descriptor, config: found } = await load(state);

  expect(found).toEqual(config);
  expect(descriptor).toMatchObject({ scale, sizeMultiple, inputChannels: config.num_in_ch });
  expect(await storeState(network)).toEqual(state);
});

describe('what shapes cannot tell', () => {
  test.each([
    compact({ act_type: 'relu' }),
    compact({ act_type: 'leakyrelu' }),
    compact({ num_in_ch: 1, num_out_ch: 4, upscale: 2 }),
    rrdb({ num_in_ch: 12 }),
  ])('comes from the metadata: %j', async (config) => {
    expect((await load(await stateOf(config), config)).config).toEqual(config);
  });

  test('is not guessed', async () => {
    const state = await stateOf(compact({ act_type: 'relu' }));
    await expect(load(state)).rejects.toThrow('its activation is relu or leakyrelu');
  });
});

test.each([
  {
    conv_first: 'conv_first',
    block: (block, dense, conv) => `RRDB_trunk.${block}.RDB${dense}.conv${conv}`,
    ...{ conv_body: 'trunk_conv', conv_up1: 'upconv1', conv_up2: 'upconv2' },
    ...{ conv_hr: 'HRconv', conv_last: 'conv_last' },
  },
  {
    conv_first: 'model.0',
    block: (block, dense, conv) => `model.1.sub.${block}.RDB${dense}.conv${conv}.0`,
    ...{ conv_body: 'model.1.sub.2', conv_up1: 'model.3', conv_up2: 'model.6' },
    ...{ conv_hr: 'model.8', conv_last: 'model.10' },
  },
])("reads ESRGAN's spelling with $conv_hr", async (names) => {
  const state = await stateOf(rrdb());
  const respell = (layer) => names[layer] ?? names.block(...layer.match(/\d+/g));
  const entries = [...state].map(([key, tensor]) => [key.replace(/.*(?=\.)/, respell), tensor]);
  expect(await storeState((await load(new Map(entries))).network)).toEqual(state);
});

test.each([compact(), rrdb({ num_block: 1 }), msr()])(
  'without any one weight, a $type is refused and that weight named',
  async (config) => {
    const state = await stateOf(config);
    for (const key of state.keys()) {
      const rest = new Map([...state].filter(([other]) => other !== key));
      await expect(load(rest), key).rejects.toThrow(`lacks ${key}`);
    }
  },
);

test('a stray key cannot ask for a vast network', async () => {
  const state = await stateOf(rrdb());
  state.set('body.999999999.rdb1.conv1.bias', state.get('conv_last.bias'));
  await expect(load(state)).rejects.toThrow('lacks body.2.rdb1.conv4.weight');
});

/**
 * Weights that keep the variance through every layer. Fresh ones are far smaller, so they would
 * hide how far a network sees.
 */
function enliven(state, outputGain) {
  const random = new Random(1, 'weights');
  const convolutions = [...state.values()].filter(({ shape }) => shape.length === 4);
  for (const [index, { shape, data }] of convolutions.entries()) {
    const gain = index === convolutions.length - 1 ? outputGain : 1;
    data.set(data.map(() => random.normal(0, gain / Math.sqrt(shape[1] * 9))));
  }
  return state;
}

test.each([
  [compact({ upscale: 2 }), 1, 100],
  [msr({ upscale: 3 }), 0.3, 100],
  [msr(), 0.3, 100],
  [rrdb({ num_block: 1, scale: 2 }), 0.3, 100],
  [rrdb({ num_block: 23 }), 0.01, 50],
])('tiles of %j agree with the whole', async (config, outputGain, leastPsnr) => {
  const { network, descriptor } = await load(enliven(await stateOf(config), outputGain));
  const model = new ImageModel(network, descriptor);

  const random = new Random(2, 'pixels');
  const [width, height] = [2 * descriptor.tiling.overlap + 32, 8];
  const data = new Uint16Array(width * height * 3).map(() => random.uniform(0, 65535));
  const image = new Image({ width, height, channels: 3, data });
  const size = { width: width * descriptor.scale, height: height * descriptor.scale };

  let tiles = 0;
  const whole = await model.run(image, size, { tile: 0 });
  const tiled = await model.run(image, size, { tile: 16, onProgress: (at) => (tiles = at.total) });
  const error = whole.data.reduce((sum, value, at) => sum + (value - tiled.data[at]) ** 2, 0);
  const unclipped = whole.data.filter((value) => value > 0 && value < 65535).length;

  expect(tiles).toBeGreaterThan(1);
  expect(unclipped / whole.data.length).toBeGreaterThan(0.2);
  expect(10 * Math.log10((65535 ** 2 * whole.data.length) / error)).toBeGreaterThan(leastPsnr);
});

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  loadNetwork,
  loadState,
  readWeightsFor,
  storeState,
  weightsMetadata,
} from '@limpid/core/weights';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { SPyNet } from '@limpid/flow/networks';
import * as ops from '@limpid/ops';
import { beforeAll, describe, expect, test, vi } from 'vitest';

import { architectures, components } from '../../src/networks/index.js';
import { UpsamplingHead } from '../../src/networks/parts/upsampling-head.js';

const basic = (options = {}) => ({
  type: 'basicsr.BasicVSR',
  ...{ num_feat: 4, num_block: 1, ...options },
});
const plusPlus = (options = {}) => ({
  type: 'basicsr.BasicVSRPlusPlus',
  ...{ mid_channels: 8, num_blocks: 1, is_low_res_input: true, ...options },
});
const real = (options = {}) => ({
  type: 'mmagic.RealBasicVSRNet',
  ...{ mid_channels: 4, num_propagation_blocks: 1, num_cleaning_blocks: 2, ...options },
});
const sameSize = plusPlus({ is_low_res_input: false });

function build(config) {
  seedInitialisation(1);
  return new Registry(components).build('network', config, {});
}

async function takeState(network) {
  const state = await storeState(network);
  network.dispose();
  return state;
}

const load = (state, config = undefined) =>
  loadNetwork(encodeSafetensors(state, config && weightsMetadata(config)), architectures);

const inMMagicKeys = (state, prefix = '') =>
  new Map(
    [...state].map(([key, value]) => [
      prefix +
        key
          .replace('_trunk.', '_resblocks.')
          .replace(/upconv(\d)/, 'upsample$1.upsample_conv')
          .replace(/basic_module\.(\d)\.(?=weight|bias)/, (_, n) => `basic_module.${n / 2}.conv.`),
      value,
    ]),
  );

function expectSameState(actual, expected) {
  expect(Buffer.compare(encodeSafetensors(actual), encodeSafetensors(expected))).toBe(0);
}

const random = new ops.Random(7);
const noise = (shape) =>
  ops.tensor(
    Float32Array.from({ length: ops.sizeOf(shape) }, () => random.uniform(0, 1)),
    shape,
  );
const clipOf = (length) => Array.from({ length }, () => noise([1, 4, 8, 3]));
const distance = (a, b) => ops.tidy(() => ops.max(ops.abs(ops.sub(a, b))).dataSync()[0]);

beforeAll(() => ops.useBackend());

describe('weights', () => {
  test.each([
    [basic({ num_feat: 5, num_block: 3 }), 4, 1],
    [plusPlus({ mid_channels: 16, num_blocks: 2 }), 4, 1],
    [sameSize, 1, 4],
    [real(), 4, 1],
  ])("%j is measured from either project's keys", async (config, scale, sizeMultiple) => {
    const state = await takeState(build(config));
    const counter = { dtype: 'float32', shape: [1], data: Float32Array.of(5) };
    const mmagic = inMMagicKeys(state, 'state_dict.generator.');

    for (const file of [state, mmagic.set('state_dict.step_counter', counter)]) {
      const { network, descriptor, config: found } = await load(file);
      expect(found).toEqual(config);
      expect(descriptor).toMatchObject({ task: 'video-sr', scale, sizeMultiple });

      const frame = ops.zeros([1, sizeMultiple, sizeMultiple, 3]);
      expect(network.call([frame]).map(({ shape }) => shape)).toEqual([[1, 4, 4, 3]]);
      expectSameState(await takeState(network), state);
    }
  });

  test.each([plusPlus({ max_residue_magnitude: 3 }), real({ dynamic_refine_thres: 5 })])(
    'what shapes cannot tell comes from the saved config: %j',
    async (config) => {
      expect((await load(await takeState(build(config)), config)).config).toEqual(config);
    },
  );

  test('a BasicVSR++ that was saved without its alignment is refused', async () => {
    const state = [...(await takeState(build(plusPlus())))];
    const unaligned = new Map(state.filter(([key]) => !key.startsWith('deform_align')));
    await expect(load(unaligned)).rejects.toThrow('has no deform_align layers');
  });

  test("a network that is already built takes a file in MMagic's keys", async () => {
    const network = build(basic());
    const state = await storeState(network);
    const file = encodeSafetensors(inMMagicKeys(state));
    expectSameState((await readWeightsFor(network, file, { architectures })).tensors, state);
  });

  test.each([
    basic({ spynet_path: 'flow.pth' }),
    plusPlus({ spynet_path: 'flow.pth' }),
    real({ spynet_pretrained: 'flow.pth' }),
    { type: 'mmagic.BasicVSRNet', mid_channels: 4, spynet_pretrained: 'flow.pth' },
    { type: 'mmagic.BasicVSRPlusPlusNet', mid_channels: 8, spynet_pretrained: 'flow.pth' },
  ])('%j starts from the SPyNet that it names', async (config) => {
    const network = build(config);
    seedInitialisation(2);
    const state = await takeState(new SPyNet());
    const files = { 'flow.pth': encodeSafetensors(inMMagicKeys(state)) };

    await network.loadParts({
      async loadWeights(part, { checkpoint }, spellings) {
        const found = await readWeightsFor(part, files[checkpoint], { architectures: spellings });
        loadState(part, found.tensors, { source: checkpoint });
      },
    });
    expectSameState(await storeState((network.basicvsr ?? network).spynet), state);
    network.dispose();
  });
});

describe.each([basic(), plusPlus(), sameSize, real({ dynamic_refine_thres: 0 })])(
  '%j',
  (config) => {
    let network;
    beforeAll(() => {
      network = build(config).train(false);
      return () => network.dispose();
    });

    test('a stream gives the frames that a call gives, and leaves nothing else', () => {
      const clip = clipOf(4);
      const whole = network.call(clip);
      const before = ops.liveTensors();

      for (const [start, end] of [
        [0, 1],
        [1, 3],
        [3, 4],
      ]) {
        const frames = [...network.stream(clip, { start, end })].filter(Boolean);
        expect(frames.map((frame, i) => distance(frame, whole[start + i]))).toEqual(
          Array(end - start).fill(0),
        );
        ops.dispose(frames);
        expect(ops.liveTensors()).toBe(before);
      }
    });

    test('a stream that is ended early leaves nothing', () => {
      const clip = clipOf(2);
      const before = ops.liveTensors();
      for (let steps = 1, isDone = false; !isDone; steps += 3) {
        const stream = network.stream(clip, { start: 0, end: 2 });
        for (let step = 0; step < steps && !isDone; step++) {
          const { value, done } = stream.next();
          ops.dispose(value);
          isDone = done;
        }
        stream.return();
        expect(ops.liveTensors()).toBe(before);
      }
    });

    test('an empty clip, or one of mixed sizes, is refused', () => {
      expect(() => network.call([])).toThrow('a clip of 0 frames has no range');
      expect(() => network.call([...clipOf(1), noise([1, 8, 8, 3])])).toThrow(
        'frame 1 of the clip is [1, 8, 8, 3], not [1, 4, 8, 3]',
      );
    });
  },
);

test.each([
  // Two flows, and the backward state.
  [basic(), 3],
  // Two flows, the frame's own features, and the states of three branches.
  [plusPlus(), 6],
])('a stream of %j holds at most %d tensors for each frame', (config, most) => {
  const network = build(config);
  const clip = clipOf(6);
  const before = ops.liveTensors();
  for (const frame of network.stream(clip, { start: 0, end: clip.length })) {
    ops.dispose(frame);
    expect(ops.liveTensors() - before).toBeLessThanOrEqual(most * clip.length);
  }
});

test('a mirrored clip takes half the flows, and changes nothing for the next clip', () => {
  const network = build(basic());
  const estimate = vi.spyOn(network.spynet, 'call');
  const [a, b, c] = clipOf(3);

  network.call([a, b, b, a]);
  expect(estimate).toHaveBeenCalledTimes(3);
  network.call([a, b, c, a]);
  expect(estimate).toHaveBeenCalledTimes(3 + 6);
});

test('a BasicVSR++ that keeps the size refuses sides that 4 does not divide', () => {
  expect(() => build(sameSize).call([noise([1, 6, 8, 3])])).toThrow('multiples of 4, not 8×6');
});

test('RealBasicVSR never trains its flow, and on request not its cleaning', () => {
  const frozenParts = (config) => {
    const frozen = [...build(config).namedParameters()].filter(([, { trainable }]) => !trainable);
    return [...new Set(frozen.map(([key]) => /^image_cleaning|spynet/.exec(key)?.[0]))];
  };
  expect(frozenParts(real())).toEqual(['spynet']);
  expect(frozenParts(real({ is_fix_cleaning: true }))).toEqual(['image_cleaning', 'spynet']);
});

test('a frame that is drawn in bands has no seam', () => {
  const head = new UpsamplingHead(2);
  const features = noise([1, 33, 512, 2]);
  const draw = (x) => head.call(x, ops.zeros([1, 4 * x.shape[1], 4 * x.shape[2], 3]));
  const corner = (x) => ops.narrow(x, 2, 0, 4 * 6);

  // A strip this narrow is one band.
  const whole = draw(ops.narrow(features, 2, 0, 8));
  expect(distance(corner(draw(features)), corner(whole))).toBeLessThan(1e-6);
});

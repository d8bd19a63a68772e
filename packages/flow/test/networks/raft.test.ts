import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { dispose, liveTensors, Random, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, expect, onTestFinished, test } from 'vitest';

import { largestDifference } from '#test-support/images';
import { TINY_RAFT } from '#test-support/tiny-raft';

import { correlationPyramid, lookUp } from '../../src/networks/raft/correlation-pyramid.js';
import { Aggregator, Attention } from '../../src/networks/raft/global-motion.js';
import { raft } from '../../src/networks/raft/raft.js';

const random = new Random(1);
const noise = (shape, spread = 1) => {
  const length = shape.reduce((a, b) => a * b);
  return tensor(
    Float32Array.from({ length }, () => random.uniform(-spread, spread)),
    shape,
  );
};

function build(changes = {}, decoder = {}) {
  seedInitialisation(1);
  const config = { ...TINY_RAFT, ...changes, decoder: { ...TINY_RAFT.decoder, ...decoder } };
  const network = new Registry([raft]).build('network', config).train(false);
  onTestFinished(() => network.dispose());
  return network;
}

beforeAll(() => useBackend());

test('looking up on demand gives what the all-pairs volume gives', () => {
  tidy(() => {
    const [first, second] = [noise([2, 9, 11, 6]), noise([2, 9, 11, 6])];
    const flow = noise([2, 9, 11, 2], 5);
    const [stored, onDemand] = [Infinity, 0].map((most) =>
      correlationPyramid(first, second, 4, most),
    );

    expect(stored).toHaveProperty('volumes');
    expect(onDemand).not.toHaveProperty('volumes');
    const [a, b] = [stored, onDemand].map((pyramid) => lookUp(pyramid, flow, 2).dataSync());
    expect(largestDifference(a, b)).toBeLessThan(1e-5);
  });
});

test('training sees decoder.iters flows, and testing runs test_cfg.iters', () => {
  const network = build();
  tidy(() => {
    const frames = [noise([1, 16, 24, 3]), noise([1, 16, 24, 3])];
    const { flows } = network.predictAll(...frames);
    const after = (iters) => network.call(...frames, { iters }).flow.dataSync();

    expect(flows.map((flow) => flow.dataSync())).toEqual([after(1), after(2)]);
    expect(after(undefined)).toEqual(after(3));
    expect(after(3)).not.toEqual(after(2));
  });
});

test('the memory held between iterations does not grow, and is freed when they are given up', () => {
  const network = build({}, { type: 'GMADecoder' });
  const frames = [noise([1, 16, 16, 3]), noise([1, 16, 16, 3])];
  const before = liveTensors();

  const held = [];
  for (const { done } of network.stages(...frames, { iters: 9 })) {
    held.push(liveTensors());
    if (done === 3) {
      break;
    }
  }
  expect(held.slice(2)).toEqual([held[1], held[1]]);
  expect(liveTensors()).toBe(before);
  dispose(frames);
});

test.each([
  [[20, 24], 'multiples of 8, not 24×20'],
  [[8, 24], 'at least 16 pixels, not 24×8'],
])('a training crop of %j is refused', (size, message) => {
  const network = build();
  const frames = () => [noise([1, ...size, 3]), noise([1, ...size, 3])];
  expect(() => tidy(() => network.predictAll(...frames()))).toThrow(message);
});

test.each([
  [{ radius: 4 }, {}, "radius: 4 is not the decoder's radius, 1"],
  [{ h_channels: 9 }, {}, 'cxt_encoder.out_channels: 16 is not h_channels plus cxt_channels, 17'],
  [{}, { type: 'GMADecoder', position_only: true }, 'position_only needs a max_pos_size'],
  [{}, { corr_op_cfg: { type: 'CorrLookup', align_corners: false } }, 'align_corners must be true'],
  [{}, { type: 'GMADecoder', heads: 1, itres: 3 }, 'Did you mean "iters"?'],
])('the config %j, %j is refused', (changes, decoder, message) => {
  expect(() => build(changes, decoder)).toThrow(message);
});

test('a GMA with positions refuses frames beyond the positions that it has', () => {
  const network = build({}, { type: 'GMADecoder', max_pos_size: 2 });
  const run = () => network.call(noise([1, 16, 24, 3]), noise([1, 16, 24, 3]));
  expect(() => tidy(run)).toThrow('up to 16 pixels, and the frames need 24');
});

test('attention of two heads follows its formula, whether its bands are kept or computed again', () => {
  const [height, width, channels, heads, reach] = [2, 3, 4, 2, 5];
  const attention = new Attention(channels, { heads, positionOnly: false, maxPosSize: reach });
  const aggregator = new Aggregator(channels, heads);
  onTestFinished(() => [attention, aggregator].forEach((module) => module.dispose()));

  tidy(() => {
    const state = new Map([...attention.stateDict(), ...aggregator.stateDict()]);
    state.get('gamma').assign(tensor([0.5], [1]));
    const [context, motion] = [0, 1].map(() => noise([1, height, width, channels]));

    const dot = (a, b) => a.reduce((sum, value, index) => sum + value * b[index], 0);
    const linear = (key, x) => chunks(state.get(key), x.length).map((row) => dot(row, x));
    const ofHead = (x, head) => x.slice(head * channels, (head + 1) * channels);
    const qk = chunks(context, channels).map((x) => linear('to_qk.weight', x));
    const values = chunks(motion, channels).map((x) => linear('to_v.weight', x));
    const offset = (axis, step) =>
      chunks(state.get(`pos_emb.rel_${axis}.weight`), channels)[step + reach - 1];

    const expected = chunks(motion, channels).flatMap((own, i) => {
      const means = [0, 1].flatMap((head) => {
        const query = ofHead(qk[i], head);
        const powers = qk.map((other, j) =>
          Math.exp(
            dot(query, ofHead(other, heads + head)) / Math.sqrt(channels) +
              dot(query, offset('height', Math.floor(j / width) - Math.floor(i / width))) +
              dot(query, offset('width', (j % width) - (i % width))),
          ),
        );
        const total = powers.reduce((a, b) => a + b);
        return own.map(
          (_, c) =>
            dot(
              powers,
              values.map((value) => ofHead(value, head)[c]),
            ) / total,
        );
      });
      return linear('project.weight', means).map((mean, c) => own[c] + 0.5 * mean);
    });

    for (const memory of [undefined, { band: 24, kept: 24 }]) {
      const actual = aggregator.call(attention.call(context, memory), motion).dataSync();
      expect(largestDifference(actual, expected)).toBeLessThan(1e-5);
    }
  });
});

function chunks(x, length) {
  const values = [...x.dataSync()];
  return Array.from({ length: x.size / length }, (_, row) =>
    values.slice(row * length, (row + 1) * length),
  );
}

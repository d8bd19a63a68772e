import { isDeepStrictEqual } from 'node:util';

import { seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { loadNetwork, storeState, weightsMetadata } from '@limpid/core/weights';
import { encodeSafetensors } from '@limpid/fileio/checkpoint';
import { dispose, liveTensors, mul, Random, slice, tensor, tidy, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { architectures, components, dufDownsample } from '../../src/networks/index.js';
import { Canvas } from '../../src/networks/video-inr/canvas.js';

beforeAll(() => useBackend());

const registry = new Registry(components);
const random = new Random('windows');

const edvr = (options = {}) => ({
  type: 'basicsr.EDVR',
  ...{ num_feat: 4, num_frame: 3, deformable_groups: 2, num_extract_block: 1 },
  ...{ num_reconstruct_block: 2, hr_in: false, with_predeblur: false, with_tsa: true, ...options },
});
const duf = (options = {}) => ({
  type: 'basicsr.DUF',
  ...{ scale: 2, num_layer: 16, adapt_official_weights: true, ...options },
});
const videoInr = (options = {}) => ({
  type: 'videoinr.LunaTokis',
  ...{ nf: 4, groups: 2, front_RBs: 1, back_RBs: 0, ...options },
});

function build(config) {
  seedInitialisation(1);
  return registry.build('network', config).train(false);
}

const load = (state, config = undefined) =>
  loadNetwork(encodeSafetensors(state, config && weightsMetadata(config)), architectures);

function frames(count, height, width, batch = 1) {
  const values = () =>
    Float32Array.from({ length: batch * height * width * 3 }, () => random.uniform());
  return Array.from({ length: count }, () => tensor(values(), [batch, height, width, 3]));
}

function largestDifference(a, b) {
  expect(a.shape).toEqual(b.shape);
  const others = b.dataSync();
  return a.dataSync().reduce((most, value, i) => Math.max(most, Math.abs(value - others[i])), 0);
}

describe('a file with no config', () => {
  test.each([
    ['EDVR', edvr(), 4, 4],
    ['EDVR without TSA', edvr({ with_tsa: false, num_frame: 7, num_extract_block: 0 }), 4, 4],
    ['EDVR for blurred inputs', edvr({ with_predeblur: true, deformable_groups: 4 }), 4, 4],
    ['EDVR for deblurring', edvr({ with_predeblur: true, hr_in: true }), 1, 16],
    ['EDVR at the same size', edvr({ hr_in: true, num_frame: 4 }), 1, 16],
    ['DUF 16', duf(), 2, 1],
    ['DUF 28', duf({ num_layer: 28, scale: 3 }), 3, 1],
    ['VideoINR', videoInr(), 4, 4],
    ['a deeper VideoINR', videoInr({ nf: 6, groups: 3, front_RBs: 0, back_RBs: 2 }), 4, 4],
  ])(
    'of %s loads as it was built, and takes its smallest frames',
    async (_, config, scale, side) => {
      const built = build(config);
      const { network, descriptor, config: measured } = await load(await storeState(built));
      expect(measured).toEqual(config);
      expect(descriptor).toMatchObject({ task: 'video-sr', scale, sizeMultiple: side });

      const clip = frames(built.frames ?? 2, side, 2 * side);
      const size = [scale * side, 2 * scale * side];
      const run = (each) =>
        each.kind === 'window' ? each.call(clip) : each.call(...clip, { times: [0.3], size })[0];
      const output = run(network);
      expect(output.shape).toEqual([1, ...size, 3]);
      expect(largestDifference(output, run(built))).toBe(0);
    },
  );

  test.each([
    ['MMagic', 'state_dict.generator.', {}, mmagicKey],
    ['the first release', 'module.', { with_predeblur: true, hr_in: true }, firstReleaseKey],
    ['the first release, without TSA', '', { with_tsa: false }, firstReleaseKey],
  ])("in the keys of %s fills each of EDVR's weights", async (_, prefix, options, respell) => {
    const state = await storeState(build(edvr(options)));
    const respelt = new Map([...state].map(([key, value]) => [prefix + respell(key), value]));
    const { network } = await load(respelt);
    expect(isDeepStrictEqual(await storeState(network), state)).toBe(true);
  });

  test.each([
    [edvr(), 'fusion.feat_fusion.weight', [4, 10, 1, 1]],
    [edvr(), 'pcd_align.dcn_pack.l1.conv_offset.weight', [81, 4, 3, 3]],
    [duf(), 'conv3d_r2.weight', [15, 256, 1, 1, 1]],
    [videoInr(), 'flow_imnet.net.3.weight', [2, 256]],
  ])('of $type is refused by the name of a misshapen weight', async (config, key, shape) => {
    const state = await storeState(build(config));
    const data = new Float32Array(shape.reduce((a, b) => a * b));
    await expect(load(state.set(key, { dtype: 'float32', shape, data }))).rejects.toThrow(key);
  });
});

function mmagicKey(key) {
  const isWrapped = /^conv_l|offset_conv|feat_conv|feat_fusion|spatial_attn(?!5|_add2)/.test(key);
  return (isWrapped ? key.replace(/\.(\w+)$/, '.conv.$1') : key)
    .replace(/^conv_l(\d)_/, 'feat_l$1_conv')
    .replace('pcd_align', 'pcd_alignment')
    .replace(/upconv(\d)/, 'upsample$1.upsample_conv');
}

/** The pairs of BasicSR's own conversion script. */
function firstReleaseKey(key) {
  const pairs = [
    ['predeblur.stride_conv_hr1', 'pre_deblur.conv_first_2'],
    ['predeblur.stride_conv_hr2', 'pre_deblur.conv_first_3'],
    ['predeblur.conv_first', 'pre_deblur.conv_first_1'],
    [/predeblur.stride_conv_l(\d)/, 'pre_deblur.deblur_L$1_conv'],
    ['predeblur.resblock_l3', 'pre_deblur.RB_L3_1'],
    ['predeblur.resblock_l2', 'pre_deblur.RB_L2'],
    [/predeblur.resblock_l1.(\d)/, (_, block) => `pre_deblur.RB_L1_${Number(block) + 1}`],
    [/^conv_l(\d)_/, 'fea_L$1_conv'],
    [/dcn_pack.l(\d)/, 'L$1_dcnpack'],
    ['conv_offset', 'conv_offset_mask'],
    [/offset_conv(\d).l(\d)/, 'L$2_offset_conv$1'],
    [/feat_conv.l(\d)/, 'L$1_fea_conv'],
    ['temporal_attn1', 'tAtt_2'],
    ['temporal_attn2', 'tAtt_1'],
    ['feat_fusion', 'fea_fusion'],
    ['spatial_attn_add', 'sAtt_add_'],
    ['spatial_attn_l', 'sAtt_L'],
    ['spatial_attn', 'sAtt_'],
    [/^fusion/, 'tsa_fusion'],
    ['reconstruction', 'recon_trunk'],
    [/^conv_hr/, 'HRconv'],
  ];
  return pairs.reduce((text, pair) => text.replace(...pair), key);
}

test('a stated config settles what no weight shows', async () => {
  const stated = async (config) => load(await storeState(build(config)), config);
  const mmagic = { type: 'mmagic.EDVRNet', in_channels: 3, out_channels: 3, mid_channels: 8 };

  expect((await stated(edvr({ center_frame_idx: 0 }))).network.centre).toBe(0);
  expect((await stated({ ...mmagic, num_frames: 7 })).network.centre).toBe(2);
  const { config } = await stated({ type: 'basicsr.DUF', scale: 2, num_layer: 16 });
  expect(config.adapt_official_weights).toBe(false);
});

test.each([
  [edvr({ deformable_groups: 3 }), /deformable_groups.*must divide/],
  [edvr({ center_frame_idx: 3 }), /center_frame_idx.*less than the number of frames/],
  [duf({ num_layer: 18 }), /num_layer/],
  [videoInr({ groups: 3 }), /groups.*must divide nf/],
])('an impossible option of $type is named', (config, message) => {
  expect(() => build(config)).toThrow(message);
});

describe('EDVR', () => {
  test('gives the same from frames that were encoded beforehand, and leaves them alive', () => {
    const network = build(edvr());
    const window = frames(3, 8, 4, 2);
    const expected = network.call(window);
    const live = liveTensors();

    const encoded = window.map((frame) => network.encode(frame));
    const results = [network.call(window, encoded), network.call(window, encoded)];
    expect(results.map((each) => largestDifference(each, expected))).toEqual([0, 0]);
    dispose(encoded, results);
    expect(liveTensors()).toBe(live);
  });

  test('says what is wrong with a window', () => {
    const network = build(edvr());
    expect(() => network.call(frames(5, 4, 4))).toThrow('takes 3 frames at a time, not 5');
    expect(() => network.call(frames(3, 4, 6))).toThrow('multiples of 4, not 6×4');
  });
});

describe('DUF', () => {
  test("sees no further than its descriptor's overlap", async () => {
    const { network, descriptor } = await load(await storeState(build(duf())));
    const width = descriptor.tiling.overlap + 1;
    const window = frames(7, 2, width + 3);
    const cut = window.map((frame) => slice(frame, [0, 0, 0, 0], [1, 2, width, 3]));
    const firstColumn = (clip) => slice(network.call(clip), [0, 0, 0, 0], [1, 4, 2, 3]);
    expect(largestDifference(firstColumn(cut), firstColumn(window))).toBeLessThan(1e-6);
  });

  test.each([2, 3, 4])(
    'has a downsampling by %i that reads a ramp at every such pixel',
    (scale) => {
      const ramp = { shape: [1, 1, 31, 1], data: Uint8Array.from({ length: 31 }, (_, x) => x) };
      const { shape, data } = dufDownsample(ramp, { scale });
      expect(shape).toEqual([1, 1, Math.ceil(31 / scale), 1]);
      expect(255 * data[4]).toBeCloseTo(4 * scale, 4);
    },
  );
});

describe('VideoINR', () => {
  /** An untrained one has flows of a hundredth of a pixel. */
  function withLargeFlows() {
    const network = build(videoInr());
    const weight = network.stateDict().get('flow_imnet.net.3.weight');
    tidy(() => weight.assign(mul(weight, 150)));
    return network;
  }

  test.each([
    [[23, 9], { chunk: 1, band: 1 }],
    [[37, 17], { chunk: 40, band: 100 }],
    [[1, 1], { chunk: 1, band: 1 }],
  ])('draws %j the same in chunks of %j as in one piece', (size, chunking) => {
    const network = withLargeFlows();
    const pair = frames(2, 8, 4, 2);
    const query = { times: [0.4], size };
    const [whole] = network.call(...pair, query);
    const [inChunks] = [...network.stream(...pair, query, chunking)].filter(Boolean);
    expect(largestDifference(inChunks, whole)).toBeLessThan(1e-5);
  });

  test('trains each item of a batch at its own time', () => {
    const network = withLargeFlows();
    const pair = frames(2, 4, 4, 2);
    const last = (x) => slice(x, [1, 0, 0, 0], x.shape.with(0, 1));
    const [batch] = network.drawForTraining(...pair, [[0, 0.75]], [9, 11]);
    const [same, other] = network.drawForTraining(...pair.map(last), [[0.75], [0]], [9, 11]);
    expect(largestDifference(last(batch), same)).toBeLessThan(1e-4);
    expect(largestDifference(last(batch), other)).toBeGreaterThan(1e-3);
  });

  test('reads a tile at the places that the whole picture is read at', () => {
    const positions = (query) => {
      const [height, width] = query.size;
      const still = tensor(new Float32Array(2 * width), [1, 1, width, 2]);
      const grid = new Canvas(query).gridFor(still, { start: 2, end: 3 }).dataSync();
      return [((grid[6] + 1) * width) / 2, ((grid[7] + 1) * height) / 2];
    };
    const [x, y] = positions({ size: [8, 10], within: { origin: [20, 50], size: [41, 101] } });
    expect([50 + x, 20 + y]).toEqual([53 * 1.01, 22 * 1.025].map((n) => expect.closeTo(n, 4)));
  });

  test('frees all that it holds, wherever a stream is stopped', () => {
    const network = build(videoInr());
    const pair = frames(2, 4, 4);
    const start = () =>
      network.stream(...pair, { times: [0, 1], size: [4, 4] }, { chunk: 8, band: 8 });
    const all = [...start()];
    dispose(all);

    const live = liveTensors();
    for (let stop = 1; stop <= all.length; stop += 2) {
      const stream = start();
      Array.from({ length: stop }, () => dispose(stream.next().value));
      stream.return();
      expect(liveTensors()).toBe(live);
    }
  });

  test.each([
    [frames.bind(null, 2, 4, 6), [0], [8, 8], 'multiples of 4, not 6×4'],
    [() => [...frames(1, 4, 4), ...frames(1, 8, 4)], [0], [8, 8], 'frames of one size'],
    [frames.bind(null, 2, 4, 4), [0, NaN], [8, 8], 'the time NaN'],
    [frames.bind(null, 2, 4, 4), [1.5], [8, 8], 'the time 1.5'],
    [frames.bind(null, 2, 4, 4), [0], [8, 7.5], '7.5×8 pixels'],
  ])('refuses a query that it cannot draw (%#)', (pair, times, size, message) => {
    expect(() => build(videoInr()).call(...pair(), { times, size })).toThrow(message);
  });
});

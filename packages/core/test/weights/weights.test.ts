import { join } from 'node:path';

import { encodeSafetensors, readCheckpoint } from '@limpid/fileio/checkpoint';
import { liveTensors, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { Conv2d, Module } from '../../src/nn/index.js';
import {
  loadNetwork,
  loadWeights,
  saveWeights,
  storeState,
  weightsMetadata,
} from '../../src/weights/index.js';

class Gain extends Module {
  constructor(channels = 1) {
    super();
    this.conv = new Conv2d(1, channels, 1);
  }

  forward(x) {
    return this.conv.call(x);
  }
}

const gain = {
  name: 'Gain',
  signature: ['conv.weight', 'conv.bias'],
  keyMaps: [(key) => key.replace(/^layer\./, 'conv.')],
  measure(shapes) {
    const [channels] = shapes.of('conv.weight', 4);
    const config = { type: 'Gain', channels };
    return { config, descriptor: { scale: 1 }, create: () => new Gain(channels) };
  },
};

const filled = (shape, value) => {
  const data = new Float32Array(shape.reduce((a, b) => a * b, 1)).fill(value);
  return { dtype: 'float32', shape, data };
};
const state = (prefix, value = 2) => ({
  [`${prefix}conv.weight`]: filled([1, 1, 1, 1], value),
  [`${prefix}conv.bias`]: filled([1], value),
});
const file = (tensors, metadata) => encodeSafetensors(new Map(Object.entries(tensors)), metadata);
const valuesOf = async (module) =>
  [...(await storeState(module)).values()].flatMap(({ data }) => [...data]);
const loaded = async (source, options) =>
  valuesOf((await loadNetwork(source, [gain], options)).network);

beforeAll(() => useBackend());

describe('finds the weights', () => {
  test.each([
    '',
    'params_ema.',
    'params.',
    'state_dict.',
    'module.',
    'generator.',
    'generator_ema.',
    'state_dict.generator_ema.module.',
    'state_dict.module.generator.',
    'params._orig_mod.module.',
  ])('under "%s"', async (prefix) => {
    const { network, prefix: found } = await loadNetwork(file(state(prefix)), [gain]);
    expect([await valuesOf(network), network.training, found]).toEqual([[2, 2], false, prefix]);
  });

  test.each([
    ['params.', 'params_ema.'],
    ['state_dict.generator.', 'state_dict.generator_ema.'],
  ])('prefers to "%s" its average, unless told', async (plain, average) => {
    const source = file({ ...state(plain, 1), ...state(average, 2) });
    expect(await loaded(source)).toEqual([2, 2]);
    expect(await loaded(source, { within: plain.slice(0, -1) })).toEqual([1, 1]);
  });

  test('beside counters, other networks and the state of a run', async () => {
    const counter = filled([1], 9);
    const gan = { ...state('generator.'), ...state('discriminator.', 1), step_counter: counter };
    const run = { ...state('module.'), step_counter: counter, ...state('training/adam/', 1) };
    expect([await loaded(file(gan)), await loaded(file(run))].flat()).toEqual([2, 2, 2, 2]);
  });

  test('in another spelling', async () => {
    const { 'conv.weight': weight, 'conv.bias': bias } = state('');
    expect(await loaded(file({ 'layer.weight': weight, 'layer.bias': bias }))).toEqual([2, 2]);
  });

  test('under two names, unless their values differ', async () => {
    const { 'conv.weight': weight, 'conv.bias': bias } = state('');
    const twice = (value) =>
      file({ 'layer.weight': weight, 'layer.bias': bias, 'conv.bias': filled([1], value) });

    expect(await loaded(twice(2))).toEqual([2, 2]);
    await expect(loaded(twice(3))).rejects.toThrow('not known');
  });

  test('in float16 and bfloat16', async () => {
    const source = file({
      'conv.weight': { dtype: 'float16', shape: [1, 1, 1, 1], data: Uint16Array.of(0x3e00) },
      'conv.bias': { dtype: 'bfloat16', shape: [1], data: Uint16Array.of(0xc020) },
    });
    expect(await loaded(source)).toEqual([1.5, -2.5]);
  });

  test('and keeps a prefix that the network has too', async () => {
    const trainer = Object.assign(new Gain(), { generator: new Gain() });
    await loadWeights(trainer, file({ ...state('params.', 1), ...state('params.generator.', 2) }));
    expect(await valuesOf(trainer)).toEqual([1, 1, 2, 2]);
  });
});

describe('recognition', () => {
  test('lets a * in a signature stand for one part of a key', async () => {
    const load = (pattern) => loadNetwork(file(state('')), [{ ...gain, signature: [pattern] }]);
    await expect(load('*.weight')).resolves.toMatchObject({ config: { type: 'Gain' } });
    await expect(load('*')).rejects.toThrow('not known');
  });

  test('lets a stated section say less than the weights show, but nothing else', async () => {
    const config = { type: 'Gain', body: { channels: 1, depth: 1 } };
    const nested = { ...gain, measure: (shapes) => ({ ...gain.measure(shapes), config }) };
    const load = (body) =>
      loadNetwork(file(state(''), weightsMetadata({ type: 'Gain', body })), [nested]);

    await expect(load({ depth: 1 })).resolves.toMatchObject({ config });
    await expect(load({ depth: 2 })).rejects.toThrow('says body.depth: 2, but its weights have 1');
  });
});

describe('refuses, naming the cause, and leaks nothing', () => {
  const config = (fields) => weightsMetadata({ type: 'Gain', ...fields });

  test.each([
    ['The nearest is Gain, but it lacks conv.bias', { 'conv.weight': filled([1, 1, 1, 1], 1) }],
    ['conv.bias is [2] where [1] is needed', { ...state(''), 'conv.bias': filled([2], 1) }],
    ['is [1] where a tensor with 4 axes', { ...state(''), 'conv.weight': filled([1], 1) }],
    ['has no place for extra', { ...state(''), extra: filled([1], 1) }],
    ['not known. Its keys are a.b. Use weights for one of: Gain', { 'a.b': filled([1], 1) }],
    ['holds no weights', { step_counter: filled([1], 1) }],
    ['holds a mine.Other, which cannot be run', state(''), config({ type: 'mine.Other' })],
    ['says channels: 5, but its weights have 1', state(''), config({ channels: 5 })],
    ['format 2, and this Limpid reads up to 1', state(''), { 'limpid.version': '2' }],
    ['config in its metadata is damaged', state(''), { ...config(), 'limpid.config': '{' }],
  ])('%s', async (cause, tensors, metadata = {}) => {
    const before = liveTensors();
    const error = await loadNetwork(file(tensors, metadata), [gain]).catch((error) => error);
    expect([error.name, liveTensors()]).toEqual(['LimpidError', before]);
    expect(error.message).toContain(cause);
  });

  test('a part that is not there', async () => {
    await expect(loaded(file(state('params.')), { within: 'param' })).rejects.toThrow(
      'no weights under "param", only under params. Did you mean "params"?',
    );
  });
});

describe('loadWeights', () => {
  const partial = file({ 'conv.weight': filled([1, 1, 1, 1], 7), extra: filled([1], 1) });

  test('names the file, and leaves the module alone when a weight is missing', async () => {
    const module = new Gain();
    const before = await valuesOf(module);
    await expect(loadWeights(module, partial)).rejects.toThrow('it lacks conv.bias');

    const path = testData('checkpoints', 'lone.pth');
    await expect(loadWeights(module, path)).rejects.toThrow(`${path} does not fit Gain`);
    expect(await valuesOf(module)).toEqual(before);
  });

  test('when lenient, takes what fits and returns the rest', async () => {
    const module = new Gain();
    const mismatch = await loadWeights(module, partial, { strict: false });
    expect(mismatch).toEqual({ missing: ['conv.bias'], unexpected: ['extra'], mismatched: [] });
    expect((await valuesOf(module))[0]).toBe(7);
  });

  test('even when lenient, refuses a file of which nothing fits', async () => {
    await expect(loadWeights(new Gain(3), partial, { strict: false })).rejects.toThrow('not fit');
  });
});

describe('our format', () => {
  const fixture = testData('weights', 'format-1.safetensors');

  test('version 1 opens', async () => {
    const { network, config } = await loadNetwork(fixture, [gain]);
    expect([await valuesOf(network), config]).toEqual([[2, 2], { type: 'Gain', channels: 1 }]);
  });

  test('saveWeights writes version 1', async () => {
    const { network, config } = await loadNetwork(file(state('')), [gain]);
    const path = join(scratchFolder(), 'a.safetensors');
    await saveWeights(path, network, { config });
    expect(await readCheckpoint(path)).toEqual(await readCheckpoint(fixture));
  });
});

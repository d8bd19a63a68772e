import { add, liveTensors, mul, ones, type Tensor4D, useBackend, zeros } from '@limpid/ops';
import { beforeAll, describe, expect, it } from 'vitest';

import {
  BatchNorm2d,
  buffer,
  chain,
  constant,
  Conv2d,
  Lambda,
  LeakyReLU,
  Linear,
  Module,
  parameter,
  PixelShuffle,
  PReLU,
  ReLU,
  Sequential,
} from '../../src/nn/index.js';

class Network extends Module {
  readonly convFirst = new Conv2d(1, 1, 1);
  readonly body = [new PReLU(), [new Linear(1, 1, { bias: false })]];
  readonly headsByName = new Map([['levelTwo', new BatchNorm2d(1, { trackRunningStats: false })]]);
  readonly again = this.convFirst;
  readonly gain = parameter([1], constant(2));
  readonly stepCount = buffer(() => zeros([]));
  readonly absent = undefined;
  readonly sizes = [1, 2];

  protected forward(x: Tensor4D) {
    return mul(add(this.convFirst.call(x), x), this.gain);
  }
}

beforeAll(() => useBackend());

describe('Module', () => {
  it('names its state as PyTorch does, and a shared part under both names', () => {
    expect([...new Network().stateDict().keys()]).toEqual([
      'conv_first.weight',
      'conv_first.bias',
      'body.0.weight',
      'body.1.0.weight',
      'heads_by_name.levelTwo.weight',
      'heads_by_name.levelTwo.bias',
      'again.weight',
      'again.bias',
      'gain',
      'step_count',
    ]);
  });

  it('lists shared parts once, and buffers apart from parameters', () => {
    const network = new Network();
    network.gain.trainable = false;

    expect([...network.namedModules().keys()]).toEqual([
      '',
      'conv_first',
      'body.0',
      'body.1.0',
      'heads_by_name.levelTwo',
    ]);
    expect([...network.namedParameters().keys()].slice(-2)).toEqual([
      'heads_by_name.levelTwo.bias',
      'gain',
    ]);
    expect([...network.namedBuffers().keys()]).toEqual(['step_count']);
  });

  it('switches every part between training and inference', () => {
    const network = new Network();
    const modes = () => new Set([...network.namedModules().values()].map((part) => part.training));

    expect(modes()).toEqual(new Set([true]));
    network.train(false);
    expect(modes()).toEqual(new Set([false]));
  });

  it('leaves only its result after a call, and nothing once disposed, even twice', () => {
    const x = ones([1, 2, 2, 1]);
    const before = liveTensors();
    const network = new Network();
    const built = liveTensors();

    const y = network.call(x);
    expect(liveTensors()).toBe(built + 1);

    y.dispose();
    network.dispose();
    network.dispose();
    expect(liveTensors()).toBe(before);
  });

  it('leaks nothing when a call fails', () => {
    const network = new Sequential([new Conv2d(1, 2, 1), new Conv2d(3, 1, 1)]);
    const x = ones([1, 2, 2, 1]);
    const before = liveTensors();

    expect(() => network.call(x)).toThrow('the channels do not match');
    expect(liveTensors()).toBe(before);
  });
});

describe('chain', () => {
  it('frees each result once the next step has read it, and never the input', async () => {
    const x = ones([1, 1, 1, 1]);
    const before = liveTensors();
    const alive: number[] = [];
    const double = (y: Tensor4D) => {
      alive.push(liveTensors() - before);
      return add(mul(y, 1), y);
    };

    const y = chain(x, [(same) => same, double, double, (same) => same, double, double]);
    expect(alive).toEqual([0, 1, 1, 1]);
    expect([...(await y.data()), ...(await x.data())]).toEqual([16, 1]);
  });
});

describe('Sequential', () => {
  it('numbers every layer, with or without parameters', () => {
    const layers = [
      new Conv2d(1, 4, 3, { bias: false }),
      new ReLU(),
      new PixelShuffle(2),
      new Lambda((x) => mul(x, 2)),
      new PReLU(),
    ];
    const network = new Sequential(layers);

    expect([...network.stateDict().keys()]).toEqual(['0.weight', '4.weight']);
    expect(network.call(ones([1, 3, 5, 1])).shape).toEqual([1, 6, 10, 1]);
  });

  it('applies every rectifier, whether or not a convolution takes it over', async () => {
    const scaling = (factor: number, slope?: number) =>
      new Conv2d(1, 1, 1, {
        initialiser: constant(factor),
        activation: slope ? { slope } : undefined,
      });
    const network = new Sequential([
      scaling(-64),
      new PReLU(1, 0.25),
      new LeakyReLU(0.5),
      scaling(1, 0.5),
      new LeakyReLU(0.25),
    ]);

    expect([...(await network.call(ones([1, 1, 1, 1])).data())]).toEqual([-1]);
  });

  it('repeats a layer with parameters of its own each time', () => {
    const network = Sequential.repeat(3, () => new PReLU());
    expect([...network.namedParameters().keys()]).toEqual(['0.weight', '1.weight', '2.weight']);
  });
});

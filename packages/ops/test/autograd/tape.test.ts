import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, describe, expect, it } from 'vitest';

import { currentTape, pullback } from '../../src/autograd/tape.js';
import * as ops from '../../src/index.js';
import { BACKENDS } from '../backends-under-test.js';
import { valuesOf } from './finite-differences.js';

const CHAIN = 50;

/** `x` itself, with a gradient that calls `observe` as it passes. */
function spy(x: ops.Tensor, observe: () => void) {
  const y = ops.detach(x);
  const pull = (gradient: ops.Tensor) => {
    observe();
    return gradient;
  };
  currentTape()?.record(y, [x], [pullback([], pull)]);
  return y;
}

function repeat(x: ops.Tensor, step: (x: ops.Tensor) => ops.Tensor) {
  return Array.from({ length: CHAIN }).reduce<ops.Tensor>((y) => {
    const next = ops.tidy(() => step(y));
    ops.dispose(y === x ? [] : y);
    return next;
  }, x);
}

describe.each(BACKENDS)('the tape on %s', (backend) => {
  beforeAll(() => ops.useBackend(backend));

  it('frees each activation and gradient during the backward pass', () => {
    const x = ops.full([100], 0.5);
    const before = ops.liveTensors();
    const alive: number[] = [];
    const observe = () => alive.push(ops.liveTensors() - before);

    ops.differentiate(() => ops.sum(repeat(x, (y) => spy(ops.tanh(y), observe))), [x]);

    // Beside the activations that are still needed, there are only the loss and one gradient.
    expect(alive).toEqual(Array.from({ length: CHAIN }, (_, done) => CHAIN - done + 2));
  });

  it('keeps no activation that no gradient reads', () => {
    const x = ops.ones([100]);
    const buffers = () => tf.engine().backend.numDataIds();
    const before = buffers();

    ops.differentiate(() => {
      const y = repeat(x, (each) => ops.add(each, x));
      expect(buffers() - before).toBe(1);
      return ops.sum(y);
    }, [x]);
  });

  it('leaves only the value and the gradients alive', () => {
    const [a, b] = [ops.tensor([1, 2], [2]), ops.tensor([3, 4], [2])];
    const before = ops.liveTensors();

    const result = ops.differentiate(
      () => ({ loss: ops.sum(ops.add(a, b)), product: ops.mul(a, b) }),
      [a, b],
    );
    expect(ops.liveTensors()).toBe(before + 4);
    expect(valuesOf(result.value.product)).toEqual([3, 8]);

    ops.dispose(result);
    expect(ops.liveTensors()).toBe(before);
  });

  it.each([
    ['the forward pass', (y: ops.Tensor) => ops.reshape(y, [7]), 'cannot reshape'],
    [
      'the backward pass',
      (y: ops.Tensor) => ops.sum(ops.exp(spy(y, () => expect.fail('broken')))),
      'broken',
    ],
    ['a loss that is not one number', (y: ops.Tensor) => y, 'a loss must be one number'],
  ])('leaks nothing and still works after an exception from %s', (_, finish, message) => {
    const x = ops.tensor([1, 2], [2]);
    const before = ops.liveTensors();

    expect(() => ops.differentiate(() => finish(repeat(x, ops.tanh)), [x])).toThrow(message);
    expect(ops.liveTensors()).toBe(before);

    const { gradients } = ops.differentiate(() => ops.sum(ops.square(x)), [x]);
    expect(valuesOf(gradients[0]!)).toEqual([2, 4]);
  });

  it('gives no gradient through detach, withoutGradients or an unused source', () => {
    const sources = [2, 3, 5, 7].map(ops.scalar);
    const [a, b, c] = sources;

    const { gradients } = ops.differentiate(
      () =>
        ops.mul(
          ops.mul(a, ops.detach(b)),
          ops.withoutGradients(() => ops.square(c)),
        ),
      sources,
    );
    expect(gradients.map((gradient) => gradient && valuesOf(gradient))).toEqual([
      [75],
      undefined,
      undefined,
      undefined,
    ]);
  });

  it('differentiates with the values that a variable had when it was read', () => {
    const x = ops.scalar(1);
    const factor = ops.variable(ops.scalar(3));

    const { gradients } = ops.differentiate(() => {
      const y = ops.mul(x, factor);
      factor.assign(ops.scalar(100));
      return y;
    }, [x]);
    expect(valuesOf(gradients[0]!)).toEqual([3]);
  });

  it('reaches the third derivative', () => {
    const third = ops.withGradients(() => {
      const x = ops.watch(ops.scalar(2));
      const slopeOf = (y: ops.Tensor) => ops.gradientsOf(y, [x])[0];
      return slopeOf(slopeOf(slopeOf(ops.square(ops.square(x)))));
    });
    expect(valuesOf(third)).toEqual([48]);
  });

  it('says how to use it when it is misused', () => {
    const x = ops.scalar(1);
    const nested = () => ops.differentiate(() => x, [x]).value;

    expect(() => ops.differentiate(nested, [x])).toThrow('use gradientsOf');
    expect(() => ops.watch(x)).toThrow('only inside differentiate');
    expect(() => ops.withGradients(() => ops.gradientsOf(x, [x]))).toThrow('watch first');
  });
});

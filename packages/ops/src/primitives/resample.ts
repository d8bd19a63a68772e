/**
 * A sparse linear map along one axis. Resizing, padding, pooling, flipping and rolling are all such
 * maps, and the gradient of one is its transpose.
 */
import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import { around, formatShape, resolveAxis } from '../shape.js';
import type { Tensor } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';

/** An input position and its weight. */
export type Tap = readonly [index: number, weight: number];

/** Output `i` sums `weights[t] · input[indices[t]]` for `t` from `starts[i]` up to `starts[i + 1]`. */
export interface AxisMap {
  readonly inputSize: number;
  readonly outputSize: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
  readonly weights: Float32Array;
}

export interface Resampling {
  axis: number;
  map: AxisMap;
}

const RESAMPLE: Primitive<Resampling> = {
  name: 'resample',
  shape: ([x], { axis, map }) => {
    if (x.shape[axis] !== map.inputSize) {
      throw new RangeError(
        `a map from ${map.inputSize} positions does not fit axis ${axis} of ${formatShape(x.shape)}`,
      );
    }
    return x.shape.with(axis, map.outputSize);
  },
  portable: ([x], { axis, map }, shape) =>
    tf.reshape(portableResample(tf.reshape(x, around(x.shape, axis)), map), shape),
  gradient: (_inputs, _output, { axis, map }) => [
    pullback([], (g) => resampleAxis(g, axis, transposeMap(map))),
  ],
};

export function resampleAxis<T extends Tensor>(x: T, axis: number, map: AxisMap): T {
  return apply(RESAMPLE, [x], { axis: resolveAxis(axis, x.shape), map }) as T;
}

/** Builds a map from the taps of each output position. One with no taps is zero. */
export function axisMap(
  inputSize: number,
  outputSize: number,
  tapsOf: (position: number) => readonly Tap[],
): AxisMap {
  const starts = new Int32Array(outputSize + 1);
  const indices: number[] = [];
  const weights: number[] = [];

  for (let position = 0; position < outputSize; position++) {
    for (const [index, weight] of tapsOf(position)) {
      if (!Number.isInteger(index) || index < 0 || index >= inputSize) {
        throw new RangeError(`position ${index} is outside an axis of length ${inputSize}`);
      }
      indices.push(index);
      weights.push(weight);
    }
    starts[position + 1] = indices.length;
  }
  return {
    inputSize,
    outputSize,
    starts,
    indices: Int32Array.from(indices),
    weights: Float32Array.from(weights),
  };
}

/** The entries of an axis at the given positions, which may repeat. */
export function indexSelect<T extends Tensor>(x: T, axis: number, indices: ArrayLike<number>): T {
  const length = x.shape[resolveAxis(axis, x.shape)];
  const map = axisMap(length, indices.length, (position) => [[indices[position], 1]]);
  return resampleAxis(x, axis, map);
}

function transposeMap({ inputSize, outputSize, starts, indices, weights }: AxisMap): AxisMap {
  const readers = Array.from({ length: inputSize }, (): Tap[] => []);
  for (let position = 0; position < outputSize; position++) {
    for (let tap = starts[position]; tap < starts[position + 1]; tap++) {
      readers[indices[tap]].push([position, weights[tap]]);
    }
  }
  return axisMap(outputSize, inputSize, (index) => readers[index]);
}

/** Gathers each position's first tap, then each one's second, and so on, from [outer, axis, inner]. */
function portableResample(x: Tensor, map: AxisMap): Tensor {
  const { inputSize, outputSize, starts, indices, weights } = map;
  const firsts = starts.subarray(0, outputSize);
  const rounds = firsts.reduce((most, first, i) => Math.max(most, starts[i + 1] - first), 1);

  // Positions that have run out of taps read an added row of zeros.
  const source = tf.pad(x, [
    [0, 0],
    [0, 1],
    [0, 0],
  ]);
  const term = (round: number): Tensor => {
    const has = (position: number): boolean => starts[position] + round < starts[position + 1];
    const read = firsts.map((first, i) => (has(i) ? indices[first + round] : inputSize));
    const scale = Float32Array.from(firsts, (first, i) => (has(i) ? weights[first + round] : 0));
    const gathered = tf.gather(source, tf.tensor1d(read, 'int32'), 1);
    return tf.mul(gathered, tf.tensor2d(scale, [outputSize, 1]));
  };

  let total = term(0);
  for (let round = 1; round < rounds; round++) {
    const earlier = total;
    total = tf.tidy(() => tf.add(earlier, term(round)));
    earlier.dispose();
  }
  return total;
}

import * as tf from '@tensorflow/tfjs-core';

import { pullback } from '../autograd/tape.js';
import { broadcastShape, formatShape, isSameShape, type Shape, sizeOf } from '../shape.js';
import { type Tensor, tidy } from '../tensor.js';
import { broadcastTo, reshape } from './layout.js';
import { apply, type Primitive } from './primitive.js';

export interface Transposes {
  transposeA: boolean;
  transposeB: boolean;
}

/** Multiplies two stacks of matrices, each of shape [count, rows, columns]. */
const MAT_MUL: Primitive<Transposes> = {
  name: 'matMul',
  shape: ([a, b], { transposeA, transposeB }) => [
    a.shape[0],
    matrixOf(a, transposeA)[0],
    matrixOf(b, transposeB)[1],
  ],
  portable: ([a, b], { transposeA, transposeB }) => tf.matMul(a, b, transposeA, transposeB),
  gradient: ([a, b], _, { transposeA, transposeB }) => [
    pullback([b], (g, b) =>
      transposeA ? multiply(b, transposeB, g, true) : multiply(g, false, b, !transposeB),
    ),
    pullback([a], (g, a) =>
      transposeB ? multiply(g, true, a, transposeA) : multiply(a, !transposeA, g, false),
    ),
  ],
};

/** Multiplies the matrices in the last two axes. The axes before them broadcast. */
export function matMul<T extends Tensor>(
  a: T,
  b: Tensor,
  { transposeA = false, transposeB = false }: Partial<Transposes> = {},
): T {
  const [rows, depth] = matrixOf(a, transposeA);
  const [depthOfB, columns] = matrixOf(b, transposeB);
  if (a.rank < 2 || b.rank < 2 || depth !== depthOfB) {
    throw new RangeError(
      `matMul: cannot multiply ${formatShape(a.shape)} by ${formatShape(b.shape)}`,
    );
  }

  const batch = broadcastShape('matMul', [a.shape.slice(0, -2), b.shape.slice(0, -2)]);
  return tidy(() => {
    // Where one matrix serves the whole batch, the batch becomes more rows of one product.
    const product =
      b.rank === 2 && !transposeA
        ? multiply(reshape(a, [1, sizeOf(batch) * rows, depth]), false, stacked(b, []), transposeB)
        : multiply(stacked(a, batch), transposeA, stacked(b, batch), transposeB);
    return reshape<Shape>(product, [...batch, rows, columns]) as T;
  });
}

function multiply(a: Tensor, transposeA: boolean, b: Tensor, transposeB: boolean): Tensor {
  return apply(MAT_MUL, [a, b], { transposeA, transposeB });
}

function matrixOf({ shape }: Tensor, isTransposed: boolean): number[] {
  return isTransposed ? shape.slice(-2).reverse() : shape.slice(-2);
}

function stacked(x: Tensor, batch: Shape): Tensor {
  const matrix = x.shape.slice(-2);
  const shape = [...batch, ...matrix];
  const whole = isSameShape(x.shape, shape) ? x : broadcastTo(x, shape);
  return reshape(whole, [sizeOf(batch), ...matrix]);
}

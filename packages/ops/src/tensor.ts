import * as tf from '@tensorflow/tfjs-core';

import { activeBackend } from './backends/active.js';
import { formatShape, type Shape, sizeOf } from './shape.js';

export type Tensor = tf.Tensor;
export type Scalar = tf.Scalar;
export type Tensor1D = tf.Tensor1D;
export type Tensor2D = tf.Tensor2D;
export type Tensor3D = tf.Tensor3D;
export type Tensor4D = tf.Tensor4D;
export type Tensor5D = tf.Tensor5D;

/** A tensor that outlives `tidy` and takes new values through `assign`. */
export type Variable = tf.Variable;

/** The tensor type whose rank is the length of `S`, where the compiler knows that length. */
export type TensorOf<S extends Shape> = S['length'] extends 0 | 1 | 2 | 3 | 4 | 5
  ? [Scalar, Tensor1D, Tensor2D, Tensor3D, Tensor4D, Tensor5D][S['length']]
  : Tensor;

/** A float32 tensor. It takes a `Float32Array` without copying, so leave that array unchanged. */
export function tensor<const S extends Shape>(values: ArrayLike<number>, shape: S): TensorOf<S> {
  activeBackend();
  if (values.length !== sizeOf(shape)) {
    throw new RangeError(`${values.length} values do not fill the shape ${formatShape(shape)}`);
  }
  const data = values instanceof Float32Array ? values : new Float32Array(values);
  return tf.engine().makeTensor(data, [...shape], 'float32') as TensorOf<S>;
}

export function scalar(value: number): Scalar {
  return tensor([value], []);
}

export function full<const S extends Shape>(shape: S, value: number): TensorOf<S> {
  return tensor(new Float32Array(sizeOf(shape)).fill(value), shape);
}

export function zeros<const S extends Shape>(shape: S): TensorOf<S> {
  return tensor(new Float32Array(sizeOf(shape)), shape);
}

export function ones<const S extends Shape>(shape: S): TensorOf<S> {
  return full(shape, 1);
}

/** A variable that starts with the values of `initial`, which stays the caller's to dispose. */
export function variable(initial: Tensor, { trainable = true } = {}): Variable {
  return tf.variable(initial, trainable);
}

export function isTensor(value: unknown): value is Tensor {
  return value instanceof tf.Tensor;
}

export function isVariable(value: unknown): value is Variable {
  return value instanceof tf.Variable;
}

/**
 * Runs a synchronous function and disposes every tensor that it made, except those that it returns,
 * alone or inside arrays and plain objects.
 */
export function tidy<T>(compute: () => T): T {
  return tf.tidy(compute as () => tf.TensorContainer) as T;
}

/** Exempts a tensor from every enclosing {@link tidy}. */
export function keep<T extends Tensor>(x: T): T {
  return tf.keep(x);
}

/** Disposes each tensor given, alone or inside arrays and plain objects. */
export function dispose(...containers: unknown[]): void {
  tf.dispose(containers as tf.TensorContainer);
}

/** The number of tensors that have not been disposed. */
export function liveTensors(): number {
  return tf.engine().state.numTensors;
}

import { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';

import { sizeOf } from '../../shape.js';
import type { Tensor } from '../../tensor.js';
import type { Addon } from './addon.js';
import { BufferPool } from './buffer-pool.js';

type Values = tf.backend_util.BackendValues;
type DataId = Tensor['dataId'];

/** A tensor's memory and shape. Unlike a tensor, it belongs to no scope. */
type Held = Pick<Tensor, 'dataId' | 'shape'>;

interface Derived {
  key: string;
  values: Float32Array;
}

/**
 * The TensorFlow.js side of the native backend. It keeps tensors in pooled memory, and inherits the
 * JavaScript kernels, so that a stock TensorFlow.js operation works on them too.
 */
export class NativeStorage extends MathBackendCPU {
  readonly pool: BufferPool;
  private readonly derived = new WeakMap<DataId, Map<string, Derived>>();
  private readonly remembered = new WeakMap<DataId, Map<string, Held>>();

  constructor(addon: Addon) {
    super();
    this.pool = new BufferPool(addon);
    // Otherwise the base class advises installing tfjs-node for speed.
    Object.assign(this, { firstUse: false });
  }

  /** The tensor's own memory, which is good until the tensor is disposed. */
  floats(x: Tensor): Float32Array {
    return this.data.get(x.dataId).values as Float32Array;
  }

  /** A new tensor, of which `fill` must write every value. */
  compute(shape: number[], fill: (output: Float32Array) => void): Tensor {
    const dataId = super.write(this.filled(sizeOf(shape), fill), shape, 'float32');
    return tf.engine().makeTensorFromTensorInfo({ dataId, shape, dtype: 'float32' }, this);
  }

  /** A new tensor over the same memory. */
  share(x: Held, shape: number[]): Tensor {
    const { dataId } = x;
    this.incRef(dataId);
    return tf.engine().makeTensorFromTensorInfo({ dataId, shape, dtype: 'float32' }, this);
  }

  /**
   * Another form of a tensor's values, such as packed weights, kept for as long as they are. Each
   * slot holds one form, which is made again when `key` changes.
   */
  derive(
    x: Tensor,
    { slot, key, length }: { slot: string; key: string; length: number },
    fill: (values: Float32Array) => void,
  ): Float32Array {
    const slots = this.derived.get(x.dataId) ?? new Map<string, Derived>();
    const held = slots.get(slot);
    if (held?.key === key) {
      return held.values;
    }

    const values = this.filled(length, fill);
    this.pool.give(held?.values);
    this.derived.set(x.dataId, slots.set(slot, { key, values }));
    return values;
  }

  /** Like `derive`, for a form that is itself a tensor, and so may have packed forms of its own. */
  remember(x: Tensor, name: string, derive: () => Tensor): Tensor {
    const slots = this.remembered.get(x.dataId) ?? new Map<string, Held>();
    const slot = [name, x.shape].join();
    const held = slots.get(slot);
    if (held) {
      return this.share(held, held.shape);
    }

    const form = derive();
    // A view of `x` would keep `x` alive for ever, and costs nothing to make again.
    if (form.dataId !== x.dataId) {
      this.incRef(form.dataId);
      this.remembered.set(x.dataId, slots.set(slot, { dataId: form.dataId, shape: form.shape }));
    }
    return form;
  }

  // Pooled memory is reused, so it must not escape: neither to a caller who reads a tensor, nor
  // into a second tensor, as when the JavaScript slice returns a view of its input.
  override write(values: Values, shape: number[], dtype: tf.DataType): DataId {
    return super.write(this.unpooled(values), shape, dtype);
  }

  override readSync(dataId: DataId): Values {
    return this.unpooled(super.readSync(dataId));
  }

  override disposeData(dataId: DataId, force = false): boolean {
    const values = this.data.has(dataId) ? this.data.get(dataId).values : undefined;
    const isFreed = super.disposeData(dataId, force);
    if (isFreed) {
      this.pool.give(values);
      this.derived.get(dataId)?.forEach((form) => this.pool.give(form.values));
      this.derived.delete(dataId);
      this.remembered.get(dataId)?.forEach((form) => this.disposeData(form.dataId));
      this.remembered.delete(dataId);
    }
    return isFreed;
  }

  private unpooled(values: Values): Values {
    return this.pool.owns(values) ? values.slice() : values;
  }

  private filled(length: number, fill: (values: Float32Array) => void): Float32Array {
    const values = this.pool.take(length);
    try {
      fill(values);
      return values;
    } catch (error) {
      this.pool.give(values);
      throw error;
    }
  }
}

import type { AttentionShape } from '../../primitives/attention.js';
import { type GroupedMlpShape, operandsOf } from '../../primitives/grouped-mlp.js';
import type { Window } from '../../primitives/layout.js';
import type { Transposes } from '../../primitives/matmul.js';
import type { Kernel } from '../../primitives/primitive.js';
import type { AxisRun } from '../../primitives/reduce.js';
import type { Resampling } from '../../primitives/resample.js';
import { around, type Shape, stridesOf } from '../../shape.js';
import type { Tensor } from '../../tensor.js';
import type { Addon } from './addon.js';
import type { NativeStorage } from './storage.js';
import { broadcastStrides, simplifyWalk } from './walk.js';

export type KernelTable = Record<string, Kernel<never>>;

export function elementwiseKernels(addon: Addon, storage: NativeStorage): KernelTable {
  const kernelOf =
    (operation: number): Kernel<undefined> =>
    (inputs, _, shape) => {
      const strides = inputs.map((x) => broadcastStrides(x.shape, shape.length));
      const walk = simplifyWalk(shape, strides);
      const operands = inputs.map((x) => storage.floats(x));
      return storage.compute(shape, (y) =>
        addon.elementwise(operation, walk.shape, walk.strides, operands, y),
      );
    };
  return Object.fromEntries(addon.elementwiseNames().map((name, index) => [name, kernelOf(index)]));
}

/** Each of these is a strided copy, except `reshape`, which copies nothing. */
export function layoutKernels(addon: Addon, storage: NativeStorage): KernelTable {
  const copy = (shape: Shape, from: View, to: View): void => {
    const walk = simplifyWalk(shape, [from.strides, to.strides]);
    addon.copy(walk.shape, walk.strides, from.values, to.values);
  };
  const gather = (shape: number[], from: View): Tensor =>
    storage.compute(shape, (y) => copy(shape, from, viewOf(y, shape)));
  const whole = (x: Tensor): View => viewOf(storage.floats(x), x.shape);

  return {
    reshape: ([x], _, shape) => storage.share(x, shape),

    permute: ([x], order: Shape, shape) => {
      const { values, strides } = whole(x);
      return gather(shape, { values, strides: order.map((axis) => strides[axis]) });
    },

    broadcast: ([x], _, shape) =>
      gather(shape, { ...whole(x), strides: broadcastStrides(x.shape, shape.length) }),

    slice: ([x], { begin }: Window, shape) =>
      gather(shape, viewOf(storage.floats(x), x.shape, begin)),

    embed: ([x], { begin }: Window, shape) =>
      storage.compute(shape, (y) => copy(x.shape, whole(x), viewOf(y.fill(0), shape, begin))),

    concat: (parts, axis: number, shape) =>
      storage.compute(shape, (y) => {
        const begin = shape.map(() => 0);
        for (const part of parts) {
          copy(part.shape, whole(part), viewOf(y, shape, begin));
          begin[axis] += part.shape[axis];
        }
      }),
  };
}

/** Kernels that combine values along an axis. */
export function axisKernels(addon: Addon, storage: NativeStorage): KernelTable {
  const floats = (x: Tensor): Float32Array => storage.floats(x);

  return {
    sum: ([x], { first, last }: AxisRun, shape) =>
      storage.compute(shape, (y) => addon.sum(around(x.shape, first, last), floats(x), y)),

    max: ([x], { first, last }: AxisRun, shape) =>
      storage.compute(shape, (y) => addon.max(around(x.shape, first, last), floats(x), y)),

    resample: ([x], { axis, map }: Resampling, shape) =>
      storage.compute(shape, (y) => addon.resample(around(x.shape, axis), map, floats(x), y)),

    takeRows: ([x, positions], _, shape) =>
      storage.compute(shape, (y) =>
        addon.takeRows(around(x.shape, 1), shape[1], floats(positions), floats(x), y),
      ),

    addRows: ([x, positions], _, shape) =>
      storage.compute(shape, (y) =>
        addon.addRows(around(shape, 1), around(x.shape, 1)[1], floats(positions), floats(x), y),
      ),

    matMul: ([a, b], transposes: Transposes, shape) => {
      const [batch, rows, columns] = shape;
      const depth = (a.shape as Shape)[transposes.transposeA ? 1 : 2];
      const sizes = { batch, rows, columns, depth, ...transposes };
      return storage.compute(shape, (y) => addon.matMul(sizes, floats(a), floats(b), y));
    },

    fusedGroupedMlp: (inputs, sizes: GroupedMlpShape, shape) =>
      storage.compute(shape, (y) =>
        addon.groupedMlp(sizes, ...operandsOf(inputs.map(floats), sizes), y),
      ),

    fusedLayerNorm: ([x, weight, bias], epsilon: number, shape) =>
      storage.compute(shape, (y) =>
        addon.layerNorm(
          x.size / weight.size,
          weight.size,
          floats(x),
          floats(weight),
          floats(bias),
          epsilon,
          y,
        ),
      ),

    fusedInstanceNorm: ([x, weight, bias], epsilon: number, shape) => {
      const slabs = around(shape, 1, shape.length - 2);
      return storage.compute(shape, (y) =>
        addon.instanceNorm(slabs, floats(x), floats(weight), floats(bias), epsilon, y),
      );
    },

    fusedAttention: ([qkv, bias, masks], sizes: AttentionShape, shape) =>
      storage.compute(shape, (y) =>
        addon.attention(sizes, floats(qkv), floats(bias), floats(masks), y),
      ),
  };
}

interface View {
  values: Float32Array;
  strides: Shape;
}

/** A row-major array, seen from the position `begin`. */
function viewOf(values: Float32Array, shape: Shape, begin: Shape = []): View {
  const strides = stridesOf(shape);
  const offset = begin.reduce((total, index, axis) => total + index * strides[axis], 0);
  return { values: values.subarray(offset), strides };
}

import { type Shape, sizeOf } from '../shape.js';
import { tensor, type TensorOf } from '../tensor.js';

/** A tensor whose values are a function of their row-major index. */
export function tabulate<const S extends Shape>(
  shape: S,
  valueAt: (index: number) => number,
): TensorOf<S> {
  const values = new Float32Array(sizeOf(shape));
  for (let index = 0; index < values.length; index++) {
    values[index] = valueAt(index);
  }
  return tensor(values, shape);
}

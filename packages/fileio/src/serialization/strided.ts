import { damaged } from './format-error.js';
import type { CopyBudget } from './limits.js';
import {
  type DType,
  elementBytes,
  elementCount,
  type StoredTensor,
  viewAs,
} from './stored-tensor.js';

/** Where a tensor's elements lie in a storage. All figures count elements. */
export interface Layout {
  readonly dtype: DType;
  readonly offset: number;
  readonly shape: number[];
  readonly strides: readonly number[];
}

export function rowMajorStrides(shape: readonly number[]): number[] {
  return shape.map((_, axis) => elementCount(shape.slice(axis + 1)));
}

/** The tensor at `layout` in `storage`: a view if it is contiguous and aligned, else a copy. */
export function tensorAt(storage: Uint8Array, layout: Layout, budget: CopyBudget): StoredTensor {
  const { dtype, offset, shape, strides } = layout;
  const size = elementBytes(dtype);
  const count = elementCount(shape);
  if (count === 0) {
    return { dtype, shape, data: viewAs(dtype, new Uint8Array()) };
  }

  const end = shape.reduce((last, length, axis) => last + (length - 1) * strides[axis], offset) + 1;
  if (strides.length !== shape.length || !(end * size <= storage.length)) {
    throw damaged(`a tensor of shape [${shape.join(', ')}] reaches outside its data`);
  }

  const bytes = storage.subarray(offset * size, end * size);
  budget.spend(bytes.byteOffset % size === 0 ? 0 : bytes.length);
  const source = viewAs(dtype, bytes);

  const packed = rowMajorStrides(shape);
  if (shape.every((length, axis) => length === 1 || strides[axis] === packed[axis])) {
    return { dtype, shape, data: source };
  }

  budget.spend(count * size);
  const data = viewAs(dtype, new Uint8Array(count * size));
  let written = 0;

  const gather = (axis: number, start: number): void => {
    const [length, stride] = [shape[axis], strides[axis]];
    for (let index = 0; index < length; index++) {
      if (axis === shape.length - 1) {
        data[written++] = source[start + index * stride];
      } else {
        gather(axis + 1, start + index * stride);
      }
    }
  };
  gather(0, 0);
  return { dtype, shape, data };
}

/** NumPy's arrays and scalars in a pickle. Those of a type that we lack stay inert. */
import { damaged } from '../format-error.js';
import type { CopyBudget } from '../limits.js';
import { type ArrayHeader, axesInOrder, decodeArray, nest } from '../numpy-array.js';
import { elementCount, isStoredTensor, parseSizes, toFloat32 } from '../stored-tensor.js';
import { PythonObject } from './inert.js';
import { narrowInteger } from './literals.js';
import { bytesFrom, type Rebuilder, type Rebuilders } from './rebuild.js';

/** NumPy 2 renamed `core` to `_core`. */
export const NUMPY: Rebuilders = new Map(
  ['numpy.core', 'numpy._core'].flatMap((core): [string, Rebuilder][] => [
    [`${core}.multiarray._reconstruct`, rebuildFromState],
    [`${core}.numeric._frombuffer`, rebuildFromBuffer],
    [`${core}.multiarray.scalar`, rebuildScalar],
  ]),
);

function rebuildFromState({ state }: PythonObject, budget: CopyBudget): unknown {
  if (!Array.isArray(state)) {
    return undefined;
  }
  const [sizes, dtype, fortran, data] = state.slice(-4) as unknown[];
  const shape = parseSizes(sizes, "an array's shape");
  const descr = descrIn(dtype);

  if (!Array.isArray(data)) {
    return decode({ descr, shape, axisOrder: axesInOrder(shape, Boolean(fortran)) }, data, budget);
  }
  if (data.length !== elementCount(shape)) {
    throw damaged(`an array of shape [${shape.join(', ')}] has ${data.length} objects`);
  }
  // Objects are listed row by row, whatever their order in memory was.
  return nest({ shape, axisOrder: axesInOrder(shape, false) }, (index) => data[index], budget);
}

/** Protocol 5. Order `K` gives the shape as it lies in memory, and the transposition to apply. */
function rebuildFromBuffer({ args }: PythonObject, budget: CopyBudget): unknown {
  const [data, dtype, sizes, order, transposition] = args;
  const stored = parseSizes(sizes, "an array's shape");
  const descr = descrIn(dtype);

  if (order !== 'K') {
    const axisOrder = axesInOrder(stored, order === 'F');
    return decode({ descr, shape: stored, axisOrder }, data, budget);
  }
  const axes = parseSizes(transposition, "an array's order");
  const axisOrder = stored.map((_, axis) => axes.indexOf(axis));
  if (axes.length !== stored.length || axisOrder.includes(-1)) {
    throw damaged("an array's order does not fit its shape");
  }
  return decode({ descr, shape: axes.map((axis) => stored[axis]), axisOrder }, data, budget);
}

function rebuildScalar({ args: [dtype, data] }: PythonObject, budget: CopyBudget): unknown {
  const array = decode({ descr: descrIn(dtype), shape: [], axisOrder: [] }, data, budget);
  if (!isStoredTensor(array)) {
    return array;
  }
  const [value] = array.dtype === 'float16' ? toFloat32(array) : array.data;
  if (typeof value === 'bigint') {
    return narrowInteger(value);
  }
  return array.dtype === 'bool' ? value !== 0 : value;
}

function decode(header: ArrayHeader, data: unknown, budget: CopyBudget): unknown {
  const bytes = bytesFrom(data, budget);
  return bytes && decodeArray(header, bytes, budget);
}

function descrIn(dtype: unknown): string {
  if (!(dtype instanceof PythonObject) || !Array.isArray(dtype.state)) {
    return '';
  }
  const [code] = dtype.args;
  const isCode = typeof code === 'string' && code.length < 16;
  return isCode ? `${dtype.state[1] === '>' ? '>' : '<'}${code}` : '';
}

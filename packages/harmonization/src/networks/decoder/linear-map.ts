import type { AxisMap } from '@limpid/ops';

/**
 * Reads an axis linearly, at positions from 0 to its last index. Each piece of a picture needs new
 * maps, so this fills the arrays itself, where `axisMap` would make a list for each position.
 */
export function linearMap(
  inputSize: number,
  outputSize: number,
  positionOf: (index: number) => number,
): AxisMap {
  const starts = new Int32Array(outputSize + 1);
  const indices = new Int32Array(2 * outputSize);
  const weights = new Float32Array(2 * outputSize);

  for (let index = 0; index < outputSize; index++) {
    const position = positionOf(index);
    const before = Math.floor(position);
    starts[index + 1] = 2 * index + 2;
    indices[2 * index] = before;
    indices[2 * index + 1] = Math.ceil(position);
    weights[2 * index] = 1 - (position - before);
    weights[2 * index + 1] = position - before;
  }
  return { inputSize, outputSize, starts, indices, weights };
}

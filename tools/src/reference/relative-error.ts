/** `‖actual − expected‖₂ / ‖expected‖₂`. It is NaN when the lengths differ or a value is NaN. */
export function relativeError(actual: ArrayLike<number>, expected: ArrayLike<number>): number {
  if (actual.length !== expected.length) {
    return NaN;
  }

  let error = 0;
  let size = 0;
  for (let index = 0; index < expected.length; index++) {
    error += (actual[index] - expected[index]) ** 2;
    size += expected[index] ** 2;
  }
  return error === 0 ? 0 : Math.sqrt(error / size);
}

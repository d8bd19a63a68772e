import { type AxisMap, resampleAxis } from '../primitives/resample.js';
import { type Tensor4D, tidy } from '../tensor.js';

/** Maps the rows and the columns of NHWC input. */
export function resampleImage(x: Tensor4D, rows: AxisMap, columns: AxisMap): Tensor4D {
  // Mapping columns moves short runs of memory, so it is done where there are fewer rows.
  return tidy(() =>
    rows.outputSize > rows.inputSize
      ? resampleAxis(resampleAxis(x, 2, columns), 1, rows)
      : resampleAxis(resampleAxis(x, 1, rows), 2, columns),
  );
}

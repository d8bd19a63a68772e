import { LimpidError } from '@limpid/fileio/base';
import { matMul, tensor, type Tensor2D, tidy } from '@limpid/ops';

/** One vector for each image, all of one length. */
export type Rows = readonly Float32Array[];

/** `subject` names the metric, and `role` the set. */
export function checkEnough(subject: string, role: string, count: number, least: number): void {
  if (count < least) {
    throw new LimpidError(`${subject} needs at least ${least} ${role} samples, and has ${count}`);
  }
}

export function checkRows(subject: string, rows: Rows, width: number): void {
  for (const row of rows) {
    if (row.length !== width) {
      throw new LimpidError(
        `${subject} needs features of one length, and has both ${width} and ${row.length}`,
      );
    }
    if (!row.every(Number.isFinite)) {
      throw new LimpidError(`${subject} was given features that are not finite`);
    }
  }
}

export function toMatrix(rows: Rows): Tensor2D {
  const width = rows[0].length;
  const values = new Float32Array(rows.length * width);
  rows.forEach((row, index) => values.set(row, index * width));
  return tensor(values, [rows.length, width]);
}

/** Views of a matrix's values. */
export function toRows(values: Float32Array, width: number): Float32Array[] {
  return Array.from({ length: values.length / width }, (_, index) =>
    values.subarray(index * width, (index + 1) * width),
  );
}

/** The values of a tensor that `make` computes, with every tensor freed. */
export async function valuesOf(make: () => Tensor2D): Promise<Float32Array> {
  const result = tidy(make);
  return result.data<'float32'>().finally(() => result.dispose());
}

/** Each row of `a` with each row of `b`, as [a's rows, b's rows]. */
export function dotProducts(a: Rows, b: Rows): Promise<Float32Array> {
  return valuesOf(() => matMul(toMatrix(a), toMatrix(b), { transposeB: true }));
}

export function meanOf(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

export function deviationOf(values: readonly number[]): number {
  const centre = meanOf(values);
  return Math.sqrt(meanOf(values.map((value) => (value - centre) ** 2)));
}

/** Affine maps of positions or colours, in plain numbers. */

/** One row for each output: its weight for each input, and then its offset. */
export type Affine = readonly (readonly number[])[];

/** The map of `size` dimensions with the given weights, and no offset. */
export function linear(size: number, weightAt: (row: number, column: number) => number): Affine {
  return Array.from({ length: size }, (_, row) => [
    ...Array.from({ length: size }, (_, column) => weightAt(row, column)),
    0,
  ]);
}

export function scaling(...factors: number[]): Affine {
  return linear(factors.length, (row, column) => (row === column ? factors[row] : 0));
}

export function translation(...offsets: number[]): Affine {
  return scaling(...offsets.map(() => 1)).map((row, index) => row.with(-1, offsets[index]));
}

/** The one map that does what these do in turn. */
export function inTurn(maps: readonly Affine[]): Affine {
  return maps.reduce((first, second) =>
    second.map((row) =>
      row.map((own, column) =>
        first.reduce(
          (total, earlier, index) => total + row[index] * earlier[column],
          column === first.length ? own : 0,
        ),
      ),
    ),
  );
}

export function isIdentity(map: Affine): boolean {
  return map.every((row, index) =>
    row.every((value, column) => value === Number(index === column)),
  );
}

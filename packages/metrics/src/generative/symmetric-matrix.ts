/**
 * The double-precision algebra of FID, on row-major arrays. A general library also finds the
 * eigenvectors, which takes minutes for 2048 features where these take seconds.
 */

/** A remaining variance below this share of the largest is rounding error. */
const NEGLIGIBLE = 1e-13;
const MOST_SWEEPS = 100;

/**
 * Cholesky's factor of a positive semi-definite matrix, with pivoting: at most `mostRank` vectors
 * whose outer products add up to it.
 */
export function factorise(matrix: Float64Array, size: number, mostRank: number): Float64Array {
  const factors = new Float64Array(mostRank * size);
  const remaining = Float64Array.from({ length: size }, (_, i) => matrix[i * size + i]);
  const least = NEGLIGIBLE * remaining.reduce((a, b) => Math.max(a, b));

  for (let rank = 0; rank < mostRank; rank++) {
    const pivot = remaining.reduce((best, value, i) => (value > remaining[best] ? i : best), 0);
    if (remaining[pivot] <= least) {
      return factors.subarray(0, rank * size);
    }

    const factor = factors.subarray(rank * size, (rank + 1) * size);
    factor.set(matrix.subarray(pivot * size, (pivot + 1) * size));
    for (let start = 0; start < rank * size; start += size) {
      const share = factors[start + pivot];
      for (let i = 0; i < size; i++) {
        factor[i] -= share * factors[start + i];
      }
    }

    const length = Math.sqrt(remaining[pivot]);
    for (let i = 0; i < size; i++) {
      factor[i] /= length;
      remaining[i] -= factor[i] * factor[i];
    }
    remaining[pivot] = 0;
  }
  return factors;
}

/** `a` times the transpose of `b`, whose rows both have `depth` values. */
export function multiplyTransposed(a: Float64Array, b: Float64Array, depth: number): Float64Array {
  const [rows, columns] = [a.length / depth, b.length / depth];
  const product = new Float64Array(rows * columns);

  // Two rows by two columns halves the reading. An odd last one is just done twice.
  for (let top = 0; top < rows; top += 2) {
    const bottom = Math.min(top + 1, rows - 1);
    for (let left = 0; left < columns; left += 2) {
      const right = Math.min(left + 1, columns - 1);
      const [a0, a1, b0, b1] = [top * depth, bottom * depth, left * depth, right * depth];
      let [s00, s01, s10, s11] = [0, 0, 0, 0];

      for (let k = 0; k < depth; k++) {
        const upper = a[a0 + k];
        const lower = a[a1 + k];
        const first = b[b0 + k];
        const second = b[b1 + k];
        s00 += upper * first;
        s01 += upper * second;
        s10 += lower * first;
        s11 += lower * second;
      }
      product[top * columns + left] = s00;
      product[top * columns + right] = s01;
      product[bottom * columns + left] = s10;
      product[bottom * columns + right] = s11;
    }
  }
  return product;
}

/** In no order. It reads the lower triangle, and overwrites it. */
export function eigenvalues(matrix: Float64Array, size: number): Float64Array {
  const beside = new Float64Array(size);
  for (let row = size - 1; row > 0; row--) {
    beside[row - 1] = reflectRow(matrix, size, row);
  }
  const diagonal = Float64Array.from({ length: size }, (_, i) => matrix[i * size + i]);
  diagonalise(diagonal, beside);
  return diagonal;
}

/** One Householder step: folds a row's values left of the diagonal into the last, and returns that. */
function reflectRow(matrix: Float64Array, size: number, row: number): number {
  const normal = matrix.slice(row * size, row * size + row);
  const last = normal[row - 1];
  const length = Math.sqrt(normal.reduce((sum, value) => sum + value * value, 0));
  const folded = last < 0 ? length : -length;
  const halfSquare = length * length - last * folded;
  if (halfSquare === 0) {
    return last;
  }
  normal[row - 1] -= folded;

  const image = new Float64Array(row);
  for (let i = 0; i < row; i++) {
    const weight = normal[i];
    let sum = matrix[i * size + i] * weight;
    for (let j = 0, at = i * size; j < i; j++, at++) {
      sum += matrix[at] * normal[j];
      image[j] += matrix[at] * weight;
    }
    image[i] += sum;
  }

  const along = image.reduce((sum, value, i) => sum + value * normal[i], 0) / (2 * halfSquare);
  const update = image.map((value, i) => (value - along * normal[i]) / halfSquare);
  for (let i = 0; i < row; i++) {
    const [normalHere, updateHere] = [normal[i], update[i]];
    for (let j = 0, at = i * size; j <= i; j++, at++) {
      matrix[at] -= normalHere * update[j] + updateHere * normal[j];
    }
  }
  return folded;
}

/** Implicit QR steps with Wilkinson's shift (Golub and Van Loan, section 8.3), in place. */
function diagonalise(diagonal: Float64Array, beside: Float64Array): void {
  const norm = diagonal.reduce((most, value, i) => Math.max(most, Math.hypot(value, beside[i])), 0);
  const isCut = (i: number): boolean => Math.abs(beside[i]) <= Number.EPSILON * norm;

  for (let end = diagonal.length - 1; end > 0; end--) {
    for (let sweeps = 0; !isCut(end - 1); sweeps++) {
      if (sweeps === MOST_SWEEPS) {
        throw new RangeError('the eigenvalues do not converge');
      }
      let start = end - 1;
      while (start > 0 && !isCut(start - 1)) {
        start--;
      }
      chaseBulge(diagonal, beside, start, end);
    }
  }
}

function chaseBulge(
  diagonal: Float64Array,
  beside: Float64Array,
  start: number,
  end: number,
): void {
  const half = (diagonal[end - 1] - diagonal[end]) / 2;
  const corner = beside[end - 1];
  const shift =
    diagonal[end] - corner ** 2 / (half + (half < 0 ? -1 : 1) * Math.hypot(half, corner));
  let lead = diagonal[start] - shift;
  let bulge = beside[start];

  for (let k = start; k < end; k++) {
    const length = Math.hypot(lead, bulge);
    const [cos, sin] = length === 0 ? [1, 0] : [lead / length, bulge / length];
    if (k > start) {
      beside[k - 1] = length;
    }

    const turn = (diagonal[k + 1] - diagonal[k]) * sin + 2 * cos * beside[k];
    diagonal[k] += sin * turn;
    diagonal[k + 1] -= sin * turn;
    lead = beside[k] = cos * turn - beside[k];
    if (k + 1 < end) {
      bulge = sin * beside[k + 1];
      beside[k + 1] *= cos;
    }
  }
}

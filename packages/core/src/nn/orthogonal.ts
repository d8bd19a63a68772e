import { type Random, sizeOf } from '@limpid/ops';

import type { Initialiser } from './initialisers.js';

/**
 * A random matrix, with a row for each output, whose rows are orthonormal, or whose columns are where
 * there are fewer of those (Saxe et al., 2014).
 */
export function orthogonal(gain = 1): Initialiser {
  return ([rows, ...rest], random) => {
    const columns = sizeOf(rest);
    const basis = randomBasis(Math.min(rows, columns), Math.max(rows, columns), random);
    return (index) => {
      const row = Math.floor(index / columns);
      const column = index % columns;
      return gain * (rows <= columns ? basis[row][column] : basis[column][row]);
    };
  };
}

/** Gram–Schmidt on normal vectors, which makes every orientation equally likely. */
function randomBasis(count: number, length: number, random: Random): Float64Array[] {
  const basis: Float64Array[] = [];
  while (basis.length < count) {
    const vector = Float64Array.from({ length }, () => random.normal());
    for (const earlier of basis) {
      const overlap = dot(vector, earlier);
      for (let i = 0; i < length; i++) {
        vector[i] -= overlap * earlier[i];
      }
    }
    const norm = Math.sqrt(dot(vector, vector));
    basis.push(vector.map((value) => value / norm));
  }
  return basis;
}

function dot(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) {
    total += a[i] * b[i];
  }
  return total;
}

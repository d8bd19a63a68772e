/** A number from 0 to 1 that depends only on a cell of the plane. */
export function cellNoise(x: number, y: number): number {
  let bits = Math.imul(x, 0x27d4eb2d) ^ Math.imul(y, 0x165667b1);
  bits = Math.imul(bits ^ (bits >>> 15), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits >>> 8) / 2 ** 24;
}

/** Smooth noise from 0 to 1, in which each octave adds details of half the size. */
export function noise(x: number, y: number, octaves = 1): number {
  let total = 0;
  for (let octave = 0, size = 1; octave < octaves; octave++, size *= 2) {
    total += smoothNoise(x * size + octave * 17, y * size) / size;
  }
  return total / (2 - 2 / (1 << octaves));
}

function smoothNoise(x: number, y: number): number {
  const column = Math.floor(x);
  const row = Math.floor(y);
  const across = ease(x - column);
  const upper = cellNoise(column, row) * (1 - across) + cellNoise(column + 1, row) * across;
  const lower = cellNoise(column, row + 1) * (1 - across) + cellNoise(column + 1, row + 1) * across;
  return upper + (lower - upper) * ease(y - row);
}

function ease(share: number): number {
  return share * share * (3 - 2 * share);
}

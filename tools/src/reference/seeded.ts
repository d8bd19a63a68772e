const FNV_OFFSET = 0x811c9dc5;
const FNV_PRIME = 0x01000193;
const GOLDEN_RATIO = 0x9e3779b9;

/** The values that a reference case means by a name, a center and a spread. */
export function seeded(
  name: string,
  shape: readonly number[],
  center = 0,
  spread = 1,
): Float32Array {
  let seed = FNV_OFFSET;
  for (const byte of Buffer.from(name)) {
    seed = Math.imul(seed ^ byte, FNV_PRIME);
  }

  const values = new Float32Array(shape.reduce((size, length) => size * length, 1));
  for (let index = 0; index < values.length; index++) {
    // MurmurHash3's finaliser.
    let hash = (seed + Math.imul(index, GOLDEN_RATIO)) | 0;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash = (hash ^ (hash >>> 16)) >>> 0;
    values[index] = center + spread * (hash / 2 ** 31 - 1);
  }
  return values;
}

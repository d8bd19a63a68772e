/** One channel of an image, row by row. */
export interface Plane {
  readonly height: number;
  readonly width: number;
  readonly data: Float32Array | Float64Array;
}

/** A Gaussian whose weights add up to 1. */
export function gaussianWindow(size: number, sigma: number): Float64Array {
  const centre = (size - 1) / 2;
  const bell = Float64Array.from({ length: size }, (_, i) =>
    Math.exp(-((i - centre) ** 2) / (2 * sigma ** 2)),
  );
  const area = bell.reduce((sum, value) => sum + value);
  return bell.map((value) => value / area);
}

/** Correlates a plane with the outer product of two odd filters. The edge pixels repeat. */
export function filterSeparably(
  { height, width, data }: Plane,
  down: Float64Array,
  across: Float64Array,
): Float64Array {
  const reachDown = (down.length - 1) / 2;
  const reachAcross = (across.length - 1) / 2;
  const filtered = new Float64Array(height * width);
  const row = new Float64Array(width + 2 * reachAcross);

  for (let y = 0; y < height; y++) {
    row.fill(0);
    for (let t = 0; t < down.length; t++) {
      const start = Math.min(Math.max(y + t - reachDown, 0), height - 1) * width;
      const weight = down[t];
      for (let x = 0; x < width; x++) {
        row[reachAcross + x] += weight * data[start + x];
      }
    }
    row.fill(row[reachAcross], 0, reachAcross);
    row.fill(row[reachAcross + width - 1], reachAcross + width);

    for (let x = 0; x < width; x++) {
      let total = 0;
      for (let t = 0; t < across.length; t++) {
        total += across[t] * row[x + t];
      }
      filtered[y * width + x] = total;
    }
  }
  return filtered;
}

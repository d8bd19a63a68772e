import { matMul, sub, tensor } from '@limpid/ops';

import { checkEnough, checkRows, type Rows, toMatrix, valuesOf } from './rows.js';

/** Rows that are multiplied at once in float32. The products are summed in double precision. */
const CHUNK = 1024;

/** The Gaussian that fits a set of features. */
export interface FeatureStatistics {
  readonly mean: Float64Array;
  /** Row by row, with the divisor N − 1. */
  readonly covariance: Float64Array;
  /** N, where it is known. It bounds the covariance's rank. */
  readonly count?: number | undefined;
}

/** Takes the mean and covariance of any number of rows in a fixed amount of memory. */
export class FeatureMoments {
  private readonly width: number;
  private readonly sums: Float64Array;
  private readonly products: Float64Array;
  private readonly waiting: Float32Array[] = [];
  /** The first chunk's mean. Taken from every row, it keeps the products small and so exact. */
  private origin: Float32Array | undefined;
  private count = 0;

  constructor(width: number) {
    this.width = width;
    this.sums = new Float64Array(width);
    this.products = new Float64Array(width * width);
  }

  /** Await each call before the next. The rows must stay unchanged until `statistics`. */
  async add(rows: Rows): Promise<void> {
    checkRows('FID', rows, this.width);
    for (const row of rows) {
      if (this.waiting.push(row) === CHUNK) {
        await this.absorb();
      }
    }
  }

  async statistics(): Promise<FeatureStatistics> {
    checkEnough('FID', 'real and generated', this.count + this.waiting.length, 2);
    await this.absorb();

    const { width, count, sums, origin } = this;
    const offset = sums.map((sum, i) => sum / count - origin![i]);
    const covariance = this.products.map(
      (product, i) =>
        (product - count * offset[Math.floor(i / width)] * offset[i % width]) / (count - 1),
    );
    return { mean: sums.map((sum) => sum / count), covariance, count };
  }

  private async absorb(): Promise<void> {
    const { width, sums, products } = this;
    const rows = this.waiting.splice(0);
    if (rows.length === 0) {
      return;
    }

    for (const row of rows) {
      for (let i = 0; i < width; i++) {
        sums[i] += row[i];
      }
    }
    this.count += rows.length;
    const origin = (this.origin ??= Float32Array.from(sums, (sum) => sum / rows.length));

    const chunk = await valuesOf(() => {
      const centred = sub(toMatrix(rows), tensor(origin, [1, width]));
      return matMul(centred, centred, { transposeA: true });
    });
    for (let i = 0; i < chunk.length; i++) {
      products[i] += chunk[i];
    }
  }
}

import { setImmediate } from 'node:timers/promises';

import { Random } from '@limpid/ops';

import { checkEnough, checkRows, deviationOf, dotProducts, meanOf, type Rows } from './rows.js';

export interface KernelDistanceOptions {
  /** 100 unless given. */
  readonly subsets?: number;
  /** 1000 unless given, and at most the smaller set's size. */
  readonly subsetSize?: number;
  readonly signal?: AbortSignal | undefined;
}

/**
 * The unbiased squared maximum mean discrepancy under the kernel `(x · y / length + 1)³`: its mean
 * and deviation over seeded subsets. On Inception's features it is KID (Bińkowski et al., 2018).
 */
export async function kernelDistance(
  real: Rows,
  fake: Rows,
  { subsets = 100, subsetSize = 1000, signal }: KernelDistanceOptions = {},
): Promise<{ mean: number; deviation: number }> {
  const size = Math.min(subsetSize, real.length, fake.length);
  checkEnough('KID', 'real and generated', size, 2);
  checkRows('KID', [...real, ...fake], real[0].length);

  const random = new Random('kernel distance');
  const draw = (rows: Rows): Rows =>
    Array.from(random.permutation(rows.length).subarray(0, size), (index) => rows[index]);

  const estimates: number[] = [];
  while (estimates.length < subsets) {
    await setImmediate();
    signal?.throwIfAborted();
    const [x, y] = [draw(real), draw(fake)];
    const within = (await meanKernel(x, x)) + (await meanKernel(y, y));
    estimates.push(within - 2 * (await meanKernel(x, y)));
  }
  return { mean: meanOf(estimates), deviation: deviationOf(estimates) };
}

/** Within one set, no row is paired with itself. */
async function meanKernel(a: Rows, b: Rows): Promise<number> {
  const products = await dotProducts(a, b);
  const width = a[0].length;
  const isOneSet = a === b;

  let total = 0;
  for (let i = 0; i < products.length; i++) {
    const base = products[i] / width + 1;
    total += isOneSet && i % (b.length + 1) === 0 ? 0 : base * base * base;
  }
  return total / (products.length - (isOneSet ? a.length : 0));
}

import { setImmediate } from 'node:timers/promises';

import { checkEnough, checkRows, dotProducts, type Rows } from './rows.js';

/** Rows of each set that are compared at once. */
const BLOCK = 2048;
/** Float32 gives a squared distance to well within this share of the two squared lengths. */
const ROUNDING = 1e-4;

export interface PrecisionRecallOptions {
  /** A sample's ball reaches its k-th nearest neighbour. 3 unless given. */
  readonly k?: number;
  readonly signal?: AbortSignal | undefined;
}

/**
 * The share of generated samples within some real sample's ball, and the reverse (Kynkäänniemi et
 * al., 2019). A ball includes its boundary.
 */
export async function precisionAndRecall(
  real: Rows,
  fake: Rows,
  { k = 3, signal }: PrecisionRecallOptions = {},
): Promise<{ precision: number; recall: number }> {
  checkEnough(`precision with k = ${k}`, 'real', real.length, k + 1);
  checkEnough(`recall with k = ${k}`, 'generated', fake.length, k + 1);
  checkRows('precision and recall', [...real, ...fake], real[0].length);

  const realRadii = await squaredRadii(real, k, signal);
  const fakeRadii = await squaredRadii(fake, k, signal);
  const [recalled, precise] = [new Uint8Array(real.length), new Uint8Array(fake.length)];

  await visitPairs(real, fake, signal, (i, j, least) => {
    const mayMatter =
      (least <= realRadii[i] && !precise[j]) || (least <= fakeRadii[j] && !recalled[i]);
    if (mayMatter) {
      const distance = squaredDistance(real[i], fake[j]);
      precise[j] |= Number(distance <= realRadii[i]);
      recalled[i] |= Number(distance <= fakeRadii[j]);
    }
  });

  const shareOf = (flags: Uint8Array): number => flags.reduce((a, b) => a + b, 0) / flags.length;
  return { precision: shareOf(precise), recall: shareOf(recalled) };
}

async function squaredRadii(rows: Rows, k: number, signal?: AbortSignal): Promise<number[]> {
  const nearest = rows.map(() => new Float64Array(k).fill(Infinity));
  await visitPairs(rows, rows, signal, (i, j, least) => {
    const kept = nearest[i];
    if (least < kept[k - 1] && i !== j) {
      kept[k - 1] = Math.min(kept[k - 1], squaredDistance(rows[i], rows[j]));
      kept.sort();
    }
  });
  return nearest.map((kept) => kept[k - 1]);
}

/**
 * Gives a close lower bound on each pair's squared distance, from one fast matrix product. The few
 * pairs that it leaves in doubt are measured exactly, so ties and repeated samples count as they should.
 */
async function visitPairs(
  a: Rows,
  b: Rows,
  signal: AbortSignal | undefined,
  visit: (i: number, j: number, least: number) => void,
): Promise<void> {
  const [lengthsOfA, lengthsOfB] = [a, b].map((rows) =>
    rows.map((row) => (1 - ROUNDING) * row.reduce((sum, value) => sum + value * value, 0)),
  );

  for (let top = 0; top < a.length; top += BLOCK) {
    for (let left = 0; left < b.length; left += BLOCK) {
      await setImmediate();
      signal?.throwIfAborted();
      const [bottom, right] = [Math.min(top + BLOCK, a.length), Math.min(left + BLOCK, b.length)];
      const products = await dotProducts(a.slice(top, bottom), b.slice(left, right));

      for (let i = top, at = 0; i < bottom; i++) {
        for (let j = left; j < right; j++, at++) {
          visit(i, j, Math.max(lengthsOfA[i] + lengthsOfB[j] - 2 * products[at], 0));
        }
      }
    }
  }
}

function squaredDistance(a: Float32Array, b: Float32Array): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) {
    total += (a[i] - b[i]) * (a[i] - b[i]);
  }
  return total;
}

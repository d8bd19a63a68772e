import { checkEnough, checkRows, deviationOf, meanOf, type Rows } from './rows.js';

/**
 * The Inception score (Salimans et al., 2016) of class probabilities: its mean and deviation over
 * consecutive splits of one length. Rows that fill no split are left out.
 */
export function inceptionScore(
  probabilities: Rows,
  splits = 10,
): { mean: number; deviation: number } {
  // A split of one sample scores 1, whatever the sample.
  checkEnough(
    `the Inception score over ${splits} splits`,
    'generated',
    probabilities.length,
    2 * splits,
  );
  checkRows('the Inception score', probabilities, probabilities[0].length);

  const length = Math.floor(probabilities.length / splits);
  const scores = Array.from({ length: splits }, (_, split) => {
    const rows = probabilities.slice(split * length, (split + 1) * length);
    const marginal = new Float64Array(rows[0].length);
    rows.forEach((row) => row.forEach((share, i) => (marginal[i] += share / length)));
    return Math.exp(entropyOf(marginal) - meanOf(rows.map(entropyOf)));
  });
  return { mean: meanOf(scores), deviation: deviationOf(scores) };
}

function entropyOf(shares: Iterable<number>): number {
  let total = 0;
  for (const share of shares) {
    total -= share > 0 ? share * Math.log(share) : 0;
  }
  return total;
}

/** Amplifying or weakening four octaves of an image's frequencies. */
import { concat, pad, split, type Tensor4D, upfirdn2d } from '@limpid/ops';

import { type Draws, gain } from './draws.js';
import { BANDS, type PipelineOptions } from './options.js';

/** The wavelet `sym2`, convolved with its mirror image. It passes the lower half of the spectrum. */
const LOWER_HALF = [-1, 0, 9, 16, 9, 0, -1].map((tap) => tap / 32);

/** The share of each band in a photo's power, if its spectrum falls as 1/f. */
const POWER_SHARES = [10, 1, 1, 1].map((share) => share / 13);

/** One filter for each band, lowest first. Together they pass everything. */
export const FILTER_BANK: readonly (readonly number[])[] = filterBank();

export function drawBandGains(options: PipelineOptions, draws: Draws): number[] {
  let gains = POWER_SHARES.map(() => 1);
  for (const [band, multiplier] of options.imgfilterBands.entries()) {
    if (draws.applies(options.imgfilter * multiplier)) {
      const own = gain(draws, options.imgfilterStd);
      const power = 1 + POWER_SHARES[band] * (own ** 2 - 1);
      gains = gains.map((each, index) => (each * (index === band ? own : 1)) / Math.sqrt(power));
    }
  }
  return gains;
}

export function filterBands(images: Tensor4D, gainsOfEach: readonly number[][]): Tensor4D {
  const isFlat = (gains: number[]): boolean => gains.every((each) => each === 1);
  if (gainsOfEach.every(isFlat)) {
    return images;
  }

  const filtered = split(images, gainsOfEach.length, 0).map((image, index) => {
    const gains = gainsOfEach[index];
    const taps = FILTER_BANK[0].map((_, tap) =>
      gains.reduce((total, each, band) => total + each * FILTER_BANK[band][tap], 0),
    );
    return isFlat(gains)
      ? image
      : upfirdn2d(pad(image, (taps.length - 1) / 2, { mode: 'reflect' }), taps);
  });
  return concat(filtered, 0);
}

/** Each band is what one more halving of the spectrum takes away. */
function filterBank(): number[][] {
  const reach = (LOWER_HALF.length - 1) / 2;
  const centre = reach * (2 ** (BANDS - 1) - 1);
  const bands: number[][] = [];

  let rest = Array.from({ length: 2 * centre + 1 }, (_, tap) => Number(tap === centre));
  for (let spacing = 1; bands.length < BANDS - 1; spacing *= 2) {
    const wider = rest;
    rest = wider.map((_, tap) =>
      LOWER_HALF.reduce((total, w, i) => total + w * (wider[tap + (i - reach) * spacing] ?? 0), 0),
    );
    bands.unshift(wider.map((value, tap) => value - rest[tap]));
  }
  return [rest, ...bands];
}

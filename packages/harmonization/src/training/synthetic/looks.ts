// The ways in which one photo's colours differ from another's. Each changes RGB floats in place.
import type { Random } from '@limpid/ops/random';

import { clampToUnit, fromOpponent, toOpponent } from './opponent.js';

const CURVE_STEPS = 64;
const QUANTILES = 8;
/** Statistics are taken from about this many pixels. */
const MOST_MEASURED = 256;
/** Bounds what a transfer does to contrast, so that it neither erases detail nor makes it of noise. */
const MOST_STRETCH = 2;
const CONTRAST_PIVOT = 0.45;
const ODDS_OF_EACH_CONTROL = 0.65;

/** The deviation of each control at strength 1. All but `haze` are logarithms of factors. */
const SPREADS = {
  exposure: 0.3,
  gamma: 0.3,
  midtones: 0.35,
  contrast: 0.2,
  haze: 0.04,
  temperature: 0.11,
  tint: 0.045,
  toning: 0.08,
  saturation: 0.3,
};

/** Moves some of a photo editor's sliders: exposure, curves, white balance and saturation. */
export function retouch(colours: Float32Array, strength: number, random: Random): void {
  const draw = (control: keyof typeof SPREADS): number =>
    random.chance(ODDS_OF_EACH_CONTROL) ? random.normal(0, SPREADS[control] * strength) : 0;

  const [exposure, gamma, haze] = [draw('exposure'), draw('gamma'), Math.abs(draw('haze'))];
  const [midtones, contrast] = [Math.exp(draw('midtones')), Math.exp(draw('contrast'))];
  const [temperature, tint] = [draw('temperature'), draw('tint')];

  const curves = [temperature, tint, -temperature].map((balance) => {
    const [gain, power] = [Math.exp(exposure + balance), Math.exp(gamma + draw('toning'))];
    return tabulate((value) => {
      const bent = ((value * midtones) / (1 + (midtones - 1) * value)) ** power;
      const spread = clampToUnit(CONTRAST_PIVOT + contrast * (bent - CONTRAST_PIVOT));
      return haze + (1 - haze) * gain * spread;
    });
  });
  saturate(colours, Math.exp(draw('saturation')));
  applyCurves(colours, curves);
}

/** More contrast and colour, as a phone's processing gives. */
export function enliven(colours: Float32Array, contrast: number, saturation: number): void {
  const gain = contrast * saturation;
  applyInOpponent(colours, [contrast, gain, gain], [(1 - contrast) * CONTRAST_PIVOT, 0, 0]);
}

/** 0 leaves grey, and 1 changes nothing. */
export function saturate(colours: Float32Array, factor: number): void {
  if (factor !== 1) {
    applyInOpponent(colours, [1, factor, factor], [0, 0, 0]);
  }
}

/**
 * Takes the foreground `amount` of the way to the means and deviations of `reference`, in luma and
 * colour differences (after Reinhard et al., 2001).
 */
export function matchMoments(
  colours: Float32Array,
  foreground: Float32Array,
  reference: Float32Array,
  amount: number,
): void {
  const [from, to] = [foreground, reference].map((some) =>
    channelsOf(toOpponent(some.slice())).map(momentsOf),
  );
  const gains = from.map(({ deviation }, channel) => {
    const ratio = (to[channel].deviation + 0.01) / (deviation + 0.01);
    return Math.min(Math.max(ratio, 1 / MOST_STRETCH), MOST_STRETCH) ** amount;
  });
  const offsets = from.map(
    ({ mean }, channel) => mean + amount * (to[channel].mean - mean) - gains[channel] * mean,
  );
  applyInOpponent(colours, gains, offsets);
}

/** Takes each of the foreground's RGB histograms `amount` of the way to that of `reference`. */
export function matchHistograms(
  colours: Float32Array,
  foreground: Float32Array,
  reference: Float32Array,
  amount: number,
): void {
  const [from, to] = [foreground, reference].map((some) => channelsOf(some).map(quantilesOf));
  const curves = from.map((knots, channel) =>
    tabulate((value) => {
      const above = Math.max(
        1,
        knots.findIndex((knot) => knot >= value),
      );
      const along = (value - knots[above - 1]) / Math.max(knots[above] - knots[above - 1], 1e-6);
      const [low, high] = to[channel].slice(above - 1);
      return value + amount * (low + along * (high - low) - value);
    }),
  );
  applyCurves(colours, curves);
}

/** An even sample of the colours within a mask. */
export function coloursWithin(colours: Float32Array, mask: Uint8Array): Float32Array {
  const area = mask.reduce((count, level) => count + Math.sign(level), 0);
  const step = Math.ceil(area / MOST_MEASURED);
  const picked: number[] = [];
  for (let pixel = 0, seen = 0; pixel < mask.length; pixel++) {
    if (mask[pixel] > 0 && seen++ % step === 0) {
      picked.push(colours[pixel * 3], colours[pixel * 3 + 1], colours[pixel * 3 + 2]);
    }
  }
  return Float32Array.from(picked);
}

function channelsOf(colours: Float32Array): Float32Array[] {
  return [0, 1, 2].map((channel) =>
    new Float32Array(colours.length / 3).map((_, pixel) => colours[pixel * 3 + channel]),
  );
}

function momentsOf(values: Float32Array): { mean: number; deviation: number } {
  const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  return { mean, deviation: Math.sqrt(squares / values.length) };
}

/** From black to white, so that a curve through them covers every value. */
function quantilesOf(values: Float32Array): number[] {
  const sorted = values.slice().sort();
  const inner = Array.from(
    { length: QUANTILES },
    (_, index) => sorted[Math.floor(((index + 0.5) / QUANTILES) * sorted.length)],
  );
  return [0, ...inner, 1];
}

/** The last entry is repeated, so that white has a neighbour to be blended with. */
function tabulate(curve: (value: number) => number): Float32Array {
  return new Float32Array(CURVE_STEPS + 2).map((_, step) =>
    clampToUnit(curve(Math.min(1, step / CURVE_STEPS))),
  );
}

function applyCurves(colours: Float32Array, curves: readonly Float32Array[]): void {
  for (const [channel, curve] of curves.entries()) {
    for (let i = channel; i < colours.length; i += 3) {
      const place = colours[i] * CURVE_STEPS;
      const step = Math.floor(place);
      colours[i] = curve[step] + (place - step) * (curve[step + 1] - curve[step]);
    }
  }
}

function applyInOpponent(colours: Float32Array, gains: number[], offsets: number[]): void {
  toOpponent(colours);
  for (const [channel, gain] of gains.entries()) {
    const offset = offsets[channel];
    for (let i = channel; i < colours.length; i += 3) {
      colours[i] = gain * colours[i] + offset;
    }
  }
  fromOpponent(colours);
}

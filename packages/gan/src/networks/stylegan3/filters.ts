/** Low-pass filters under a Kaiser window (Kaiser, 1974), scaled to keep a constant as it is. */

export interface FilterDesign {
  readonly taps: number;
  /** These three in the same unit. `width` is that of the band between passing and stopping. */
  readonly cutoff: number;
  readonly width: number;
  readonly samplingRate: number;
}

/** One axis of a separable filter: a windowed sinc. */
export function lowPass(design: FilterDesign): number[] {
  const window = kaiserWindow(design);
  const response = phasesOf(design).map((phase) => (phase === 0 ? 1 : Math.sin(phase) / phase));
  return normalised(response.map((value, tap) => value * window[tap]));
}

/** The rows of a filter that is the same in every direction: a windowed jinc. */
export function radialLowPass(design: FilterDesign): number[] {
  const window = kaiserWindow(design);
  const phases = phasesOf(design);
  const values = phases.flatMap((y, row) =>
    phases.map((x, column) => jinc(Math.hypot(x, y)) * window[row] * window[column]),
  );
  return normalised(values);
}

/** The phase of a wave at the cutoff, at each tap. */
function phasesOf({ taps, cutoff, samplingRate }: FilterDesign): number[] {
  const step = (2 * Math.PI * cutoff) / samplingRate;
  return Array.from({ length: taps }, (_, tap) => (tap - (taps - 1) / 2) * step);
}

function kaiserWindow({ taps, width, samplingRate }: FilterDesign): number[] {
  const decibels = (2.285 * (taps - 1) * 2 * Math.PI * width) / samplingRate + 7.95;
  const excess = Math.max(decibels - 21, 0);
  const beta =
    decibels > 50 ? 0.1102 * (decibels - 8.7) : 0.5842 * excess ** 0.4 + 0.07886 * excess;

  return Array.from({ length: taps }, (_, tap) => {
    const place = (2 * tap) / (taps - 1) - 1;
    return besselI0(beta * Math.sqrt(1 - place ** 2));
  });
}

function besselI0(x: number): number {
  return meanOverHalfTurn(x, (angle) => Math.exp(x * Math.cos(angle)));
}

/** J₁(x) / x. */
function jinc(x: number): number {
  return x === 0 ? 0.5 : meanOverHalfTurn(x, (angle) => Math.cos(angle - x * Math.sin(angle))) / x;
}

/** Bessel's integrands are periodic, so a few more points than `x` give full precision. */
function meanOverHalfTurn(x: number, integrand: (angle: number) => number): number {
  const points = Math.ceil(x) + 16;
  let total = 0;
  for (let point = 0; point < points; point++) {
    total += integrand((Math.PI * (point + 0.5)) / points);
  }
  return total / points;
}

function normalised(values: readonly number[]): number[] {
  const total = values.reduce((a, b) => a + b);
  return values.map((value) => value / total);
}

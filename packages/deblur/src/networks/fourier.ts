/**
 * The 2D Fourier transform of small real planes, as two matrix products. That is quick at the size of
 * a window, and has gradients on every backend. Padding, cropping and tapering cost nothing, because
 * they are folded into the matrices.
 */
import {
  add,
  concat,
  matMul,
  mul,
  permute,
  reshape,
  split,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

/** Where the samples of one axis lie within the transform's period. */
export interface Sampling {
  readonly period: number;
  readonly length: number;
  /** The position of the first sample. By default, 0. */
  readonly first?: number;
  /** Multiplies each sample. */
  readonly taper?: (index: number) => number;
}

/**
 * [planes, horizontal frequency, real and imaginary part, vertical frequency]. The horizontal ones
 * run from 0 to half the period, and the vertical ones have 0 in the middle.
 */
export type Spectrum = Tensor4D;

export function toSpectrum(planes: Tensor3D, rows: Sampling, columns = rows): Spectrum {
  const [count] = planes.shape;
  const frequencies = horizontalFrequencies(columns.period);
  return tidy(() => {
    const across = permute(matMul(planes, realBasis(columns, 'forward')), [0, 2, 1]);
    const down = matMul(reshape(across, [count, frequencies, 2 * rows.length]), complexBasis(rows));
    return reshape(down, [count, frequencies, 2, rows.period]);
  });
}

export function fromSpectrum(spectrum: Spectrum, rows: Sampling, columns = rows): Tensor3D {
  const [count, frequencies] = spectrum.shape;
  return tidy(() => {
    const flat = reshape(spectrum, [count, frequencies, 2 * rows.period]);
    const down = matMul(flat, complexBasis(rows), { transposeB: true });
    const across = permute(reshape(down, [count, 2 * frequencies, rows.length]), [0, 2, 1]);
    return matMul(across, realBasis(columns, 'inverse', 1 / rows.period), { transposeB: true });
  });
}

/** The squared magnitudes. They keep the axis of the two parts, with one entry. */
export function power<T extends Tensor>(spectrum: T): T {
  return tidy(() => sum(square(spectrum), -2, { keepDims: true }) as T);
}

/** `a · b`, or with `conjugate` the cross-spectrum `a · b*`. Axes before the last three broadcast. */
export function multiplySpectra<T extends Tensor>(a: T, b: Tensor, { conjugate = false } = {}): T {
  const [inReal, inImaginary] = conjugate ? [add, sub] : [sub, add];
  return tidy(() => {
    const [aReal, aImaginary] = split(a, 2, -2);
    const [bReal, bImaginary] = split(b, 2, -2);
    const real = inReal(mul(aReal, bReal), mul(aImaginary, bImaginary));
    const imaginary = inImaginary(mul(aImaginary, bReal), mul(aReal, bImaginary));
    return concat([real, imaginary], -2);
  });
}

/** Half a sine wave over `length` samples. */
export function sineTaper(length: number): (index: number) => number {
  return (index) => Math.sin((Math.PI * (index + 0.5)) / length);
}

function horizontalFrequencies(period: number): number {
  return Math.floor(period / 2) + 1;
}

/** [samples, frequency and part]. The inverse counts twice each frequency whose mirror is left out. */
function realBasis(sampling: Sampling, direction: 'forward' | 'inverse', scale = 1): Tensor {
  const { period, length } = sampling;
  const width = 2 * horizontalFrequencies(period);
  const values = new Float32Array(length * width);

  forEachWave(sampling, 0, width / 2, (sample, frequency, cosine, sine) => {
    const copies = (2 * frequency) % period === 0 ? 1 : 2;
    const gain = direction === 'inverse' ? (scale * copies) / period : scale;
    values[sample * width + 2 * frequency] = gain * cosine;
    values[sample * width + 2 * frequency + 1] = -gain * sine;
  });
  return tensor(values, [length, width]);
}

/** [part and sample, part and frequency]. Its transpose is the inverse, but for a factor. */
function complexBasis(sampling: Sampling): Tensor {
  const { period, length } = sampling;
  const width = 2 * period;
  const values = new Float32Array(2 * length * width);

  forEachWave(sampling, -Math.floor(period / 2), period, (sample, frequency, cosine, sine) => {
    const ofReal = sample * width + frequency;
    const ofImaginary = ofReal + length * width;
    values[ofReal] = cosine;
    values[ofReal + period] = -sine;
    values[ofImaginary] = sine;
    values[ofImaginary + period] = cosine;
  });
  return tensor(values, [2 * length, width]);
}

/** Visits each sample of `count` waves, whose frequencies rise from `lowest`. */
function forEachWave(
  { period, length, first = 0, taper }: Sampling,
  lowest: number,
  count: number,
  visit: (sample: number, wave: number, cosine: number, sine: number) => void,
): void {
  const angles = Float64Array.from({ length: period }, (_, step) => (2 * Math.PI * step) / period);
  const [cosines, sines] = [angles.map(Math.cos), angles.map(Math.sin)];
  const wrap = (step: number): number => ((step % period) + period) % period;

  for (let sample = 0; sample < length; sample++) {
    const gain = taper?.(sample) ?? 1;
    const stride = wrap(first + sample);
    let step = wrap(stride * lowest);
    for (let wave = 0; wave < count; wave++) {
      visit(sample, wave, gain * cosines[step], gain * sines[step]);
      step += step + stride < period ? stride : stride - period;
    }
  }
}

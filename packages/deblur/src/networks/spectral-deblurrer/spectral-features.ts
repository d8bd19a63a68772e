/** What a window's spectrum shows of its blur: power that falls along the motion, in stripes. */
import {
  add,
  addScaled,
  axisMap,
  broadcastTo,
  concat,
  div,
  interpolate,
  log,
  mean,
  mul,
  resampleAxis,
  reshape,
  sqrt,
  square,
  sub,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { power, sineTaper, type Spectrum, toSpectrum } from '../fourier.js';
import { brightnessSlopes } from '../windows.js';

export const WINDOW = 128;
/** The features' grid: horizontal frequencies by vertical ones, at half the spectrum's resolution. */
export const FEATURE_GRID = [WINDOW / 4, WINDOW / 2] as const;
export const SPECTRAL_FEATURES = 8;

/** Contrast is evened out between this many patches a side. */
const CONTRAST_GRID = 8;
/** Of the window's mean contrast. It keeps the noise of flat parts from being raised. */
const LEAST_CONTRAST = 0.1;
/** Below the power of rounding to 8 bits. */
const LEAST_POWER = 1e-4;
const LOG_GAIN = 0.5;

/** `spectra` holds each channel of each window. The result is [windows, 32, 64, 8]. */
export function spectralFeatures(windows: Tensor4D, spectra: Spectrum): Tensor4D {
  const [count, channels] = windows.shape;
  return tidy(() => {
    const ofGrey = power(mean(reshape(spectra, [count, channels, -1, 2, WINDOW]), 1));
    const plain = log(add(mul(smooth(ofGrey), gridOf([slopeGain])), LEAST_POWER));
    const even = log(add(smooth(evenPower(windows)), LEAST_POWER));
    const [plainLevel, evenLevel] = [plain, even].map((x) => mean(x, [1, 2], { keepDims: true }));

    const places = gridOf([
      (across) => 4 * across - 1,
      (_, down) => 3 * down,
      (across, down) => 4 * Math.hypot(across, down) - 1.5,
      (across, down) => Math.log(Math.hypot(across, down)) + 1,
    ]);
    return concat([
      mul(sub(plain, plainLevel), LOG_GAIN),
      mul(sub(even, evenLevel), LOG_GAIN),
      broadcastTo(mul(plainLevel, LOG_GAIN / 2), plain.shape),
      broadcastTo(mul(sub(evenLevel, Math.log(WINDOW * 4)), LOG_GAIN), plain.shape),
      broadcastTo(places, [count, ...FEATURE_GRID, 4]),
    ]);
  });
}

/** The power of the slopes once contrast is evened out, so that no single edge rules the spectrum. */
function evenPower(windows: Tensor4D): Tensor {
  return tidy(() => {
    const [across, down] = brightnessSlopes(windows);
    const [count, length] = across.shape;
    const energy = reshape(add(square(across), square(down)), [count, length, length, 1]);
    const patches = interpolate(energy, { size: CONTRAST_GRID, mode: 'area' });
    const floored = addScaled(patches, mean(patches, [1, 2], { keepDims: true }), LEAST_CONTRAST);
    const contrast = interpolate(sqrt(add(floored, 1e-6)), { size: length, mode: 'bilinear' });

    const sampling = { period: WINDOW, length, taper: sineTaper(length) };
    const [first, second] = [across, down].map((slopes) =>
      power(toSpectrum(div(slopes, reshape(contrast, slopes.shape)), sampling)),
    );
    return add(first, second);
  });
}

/** Halves the resolution. Averaging before the logarithm removes most of a periodogram's noise. */
function smooth(powers: Tensor): Tensor4D {
  const halved = FEATURE_GRID.reduce<Tensor>(
    (x, length, index) => {
      const last = x.shape[index + 1] - 1;
      const map = axisMap(last + 1, length, (position) =>
        [1, 3, 3, 1].map((weight, tap) => [
          Math.min(Math.max(2 * position + tap - 1, 0), last),
          weight / 8,
        ]),
      );
      return resampleAxis(x, index + 1, map);
    },
    reshape(powers, [powers.shape[0], -1, WINDOW]),
  );
  return reshape(halved, [-1, ...FEATURE_GRID, 1]);
}

/** The power that taking slopes gives a frequency. It makes a sharp photo's spectrum about flat. */
function slopeGain(across: number, down: number): number {
  return 4 * (Math.sin(Math.PI * across) ** 2 + Math.sin(Math.PI * down) ** 2);
}

/** A channel for each function of the frequency, which is in cycles a pixel. */
function gridOf(channels: readonly ((across: number, down: number) => number)[]): Tensor {
  const [columns, rows] = FEATURE_GRID;
  const values = Float32Array.from({ length: columns * rows * channels.length }, (_, index) => {
    const bin = Math.floor(index / channels.length);
    const [across, down] = [Math.floor(bin / rows), (bin % rows) - rows / 2];
    return channels[index % channels.length](
      (2 * across + 0.5) / WINDOW,
      (2 * down + 0.5) / WINDOW,
    );
  });
  return tensor(values, [1, columns, rows, channels.length]);
}

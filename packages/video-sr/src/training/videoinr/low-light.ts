/** The dim, noisy footage that VideoINR+ learns to restore (Anantrasirichai and Dubicki-Piper, 2023). */
import type { PixelArray } from '@limpid/core/contracts';
import { toFloat } from '@limpid/core/pixels';
import { range } from '@limpid/engine/data';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

const positive = range(z.number().positive());
const amount = range(z.number().nonnegative());

/** Each is a number or a range to draw from. The defaults are those that its authors recommend. */
export const lowLightOptions = z.strictObject({
  gamma: positive.prefault([1.8, 3.3]),
  /** The deviation at white of the noise that grows with the root of the light. */
  shotNoise: amount.prefault(0.01),
  /** The deviation of the noise that is the same everywhere. */
  readNoise: amount.prefault(0.05),
  offset: range(z.number()).prefault([0.035, 0.065]),
  gain: positive.prefault([0.3, 0.4]),
  saturation: amount.prefault([0.6, 0.8]),
});

export type LowLightOptions = z.output<typeof lowLightOptions>;

const COLOURS = 3;

/**
 * Draws one camera, and gives what it makes of any RGB frame or part of one. Its exposure fits the
 * noisy `firstFrame` between 0 and 1, before the offset and the gain. Results are not clamped.
 */
export function drawLowLight(
  firstFrame: PixelArray,
  options: LowLightOptions,
  random: Random,
): (frame: PixelArray) => PixelArray {
  const [gamma, shotNoise, readNoise, offset, gain, saturation] = [
    options.gamma,
    options.shotNoise,
    options.readNoise,
    options.offset,
    options.gain,
    options.saturation,
  ].map((bounds) => random.uniform(...bounds));

  const sense = (frame: PixelArray): Float32Array => {
    const { data } = toFloat(frame);
    const sensed = new Float32Array(data.length);
    for (let i = 0; i < data.length; i++) {
      const light = Math.max(data[i], 0) ** gamma;
      sensed[i] = random.normal(light, Math.sqrt(light * shotNoise ** 2 + readNoise ** 2));
    }
    return sensed;
  };
  const { black, span } = exposureFor(sense(firstFrame));

  return (frame) => {
    const data = sense(frame).map((value) => gain * ((value - black) / span + offset));
    scaleSaturation(data, saturation);
    return { shape: frame.shape, data };
  };
}

function exposureFor(values: Float32Array): { black: number; span: number } {
  let [black, white] = [Infinity, -Infinity];
  for (const value of values) {
    black = Math.min(black, value);
    white = Math.max(white, value);
  }
  // A flat frame without noise has no range to fit.
  return white > black ? { black, span: white - black } : { black: 0, span: 1 };
}

/** In HSV, at one hue and value, each channel's distance from the largest goes with the saturation. */
function scaleSaturation(rgb: Float32Array, factor: number): void {
  for (let pixel = 0; pixel < rgb.length; pixel += COLOURS) {
    const value = Math.max(rgb[pixel], rgb[pixel + 1], rgb[pixel + 2]);
    for (let i = pixel; i < pixel + COLOURS; i++) {
      rgb[i] = value - factor * (value - rgb[i]);
    }
  }
}

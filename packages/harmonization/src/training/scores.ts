import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { ssim } from '@limpid/metrics';

const PEAK = 255;
const EPSILON = 1e-6;

export const SCORE_NAMES = ['PSNR', 'MSE', 'fMSE', 'SSIM'] as const;

export type HarmonyScores = Readonly<Record<(typeof SCORE_NAMES)[number], number>>;

/**
 * Scores an RGB result against the real picture as HINet's authors do: out of 255, unrounded, and
 * with errors weighted by the one-channel mask. The peak of PSNR is the real picture's largest value.
 */
export function harmonyScores(
  prediction: PixelArray,
  real: PixelArray,
  mask: PixelArray,
): HarmonyScores {
  checkShapes(prediction, real, mask);
  const [predictedWhite, realWhite, maskWhite] = [prediction, real, mask].map(({ data }) =>
    whiteLevel(data),
  );
  const blended = new Float32Array(real.data.length);
  let squares = 0;
  let area = 0;
  let brightest = 0;

  for (let i = 0; i < blended.length; i++) {
    const weight = mask.data[Math.floor(i / 3)] / maskWhite;
    const expected = real.data[i] / realWhite;
    const error = Math.min(Math.max(prediction.data[i] / predictedWhite, 0), 1) - expected;
    blended[i] = expected + weight * error;
    squares += weight * (PEAK * error) ** 2;
    area += weight;
    brightest = Math.max(brightest, PEAK * expected);
  }

  const MSE = squares / blended.length;
  return {
    PSNR: 10 * Math.log10(brightest ** 2 / (MSE + EPSILON)),
    MSE,
    fMSE: squares / (area + EPSILON),
    SSIM: ssim({ shape: real.shape, data: blended }, real),
  };
}

function checkShapes(prediction: PixelArray, real: PixelArray, mask: PixelArray): void {
  const [height, width] = real.shape;
  const shapes = [prediction, real, mask].map(({ shape }) => `[${shape.join(', ')}]`).join(', ');
  const expected = [3, 3, 1].map((channels) => `[${height}, ${width}, ${channels}]`).join(', ');
  if (shapes !== expected) {
    throw new LimpidError(
      `expected a result, a real picture and a mask shaped ${expected}, received ${shapes}`,
    );
  }
}

import type { PixelArray } from '@limpid/core/contracts';
import { crop, toGrey, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

/** A decoded image, whose alpha is not scored, or an array of [height, width, channels]. */
export type Picture = Image | PixelArray;

export interface BorderOptions {
  /** Pixels left out at each edge. Super-resolution papers leave out as many as the scale. */
  readonly cropBorder?: number;
}

/** An array as it is, or an image's one or three colour channels. */
export function pixelsOf(picture: Picture, inColour = isColour(picture)): PixelArray {
  if (!('shape' in picture)) {
    return inColour ? toRgb(toPixelArray(picture)) : toGrey(toPixelArray(picture));
  }

  const { shape, data } = picture;
  if (shape.length !== 3 || shape[0] * shape[1] * shape[2] !== data.length) {
    throw new LimpidError(
      `expected pixels shaped [height, width, channels], received [${shape.join(', ')}] with ${data.length} values`,
    );
  }
  return picture;
}

/** A file may hold grey as one channel or as three, so grey is repeated to match a colour partner. */
export function pixelsOfPair(prediction: Picture, target: Picture): [PixelArray, PixelArray] {
  const inColour = [prediction, target].some(isColour);
  const predicted = pixelsOf(prediction, inColour);
  const expected = pixelsOf(target, inColour);

  checkSameSize('prediction', predicted, expected);
  if (predicted.shape[2] !== expected.shape[2]) {
    throw new LimpidError(
      `the prediction has ${predicted.shape[2]} channels but the ground truth has ${expected.shape[2]}`,
    );
  }
  return [predicted, expected];
}

export function checkSameSize(role: string, { shape }: PixelArray, target: PixelArray): void {
  const [height, width] = target.shape;
  if (shape[0] !== height || shape[1] !== width) {
    throw new LimpidError(
      `the ${role} is ${shape[1]}×${shape[0]} but the ground truth is ${width}×${height}`,
    );
  }
}

/** `subject` is what needs them, such as "NIQE". */
export function checkRgbOrGrey(subject: string, { shape }: PixelArray): void {
  if (shape[2] !== 1 && shape[2] !== 3) {
    throw new LimpidError(`${subject} needs RGB or grey images, not ${shape[2]} channels`);
  }
}

/** Makes sure that `leastSide` pixels are left each way inside the border. */
export function checkBorder({ shape }: PixelArray, border: number, leastSide: number): void {
  const [height, width] = shape;
  if (!Number.isInteger(border) || border < 0) {
    throw new LimpidError(`expected a border of 0 or more whole pixels, received ${border}`);
  }
  if (Math.min(height, width) < leastSide + 2 * border) {
    throw new LimpidError(
      `${width}×${height} pixels are too few to score: with a border of ${border}, each side needs ${leastSide + 2 * border}`,
    );
  }
}

export function withoutBorder(pixels: PixelArray, border: number, leastSide = 1): PixelArray {
  checkBorder(pixels, border, leastSide);
  const [height, width] = pixels.shape.map((side) => side - 2 * border);
  return border === 0 ? pixels : crop(pixels, { top: border, left: border, height, width });
}

function isColour(picture: Picture): boolean {
  return ('shape' in picture ? picture.shape[2] : picture.channels) >= 3;
}

import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { luma, toGrey, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { Image } from '@limpid/fileio/image';

/** A decoded image, whose alpha is not scored, or an array of [height, width, channels]. */
export type Picture = Image | PixelArray;

export interface ScoreOptions {
  /** Pixels left out at each edge. Super-resolution papers leave out as many as the scale. */
  readonly cropBorder?: number;
  /** Scores the Y of YCbCr, as super-resolution papers do. Grey images are scored as they are. */
  readonly luma?: boolean;
}

export const PEAK = 255;

/**
 * The parts of two images that a metric compares. They are read a row at a time, in double
 * precision and out of {@link PEAK}, so a large photo needs no copy.
 */
export class ScoredPair {
  readonly height: number;
  readonly width: number;
  readonly planes: number;
  /** The current row of each image. */
  readonly predicted: Float64Array;
  readonly expected: Float64Array;

  private readonly prediction: PixelArray;
  private readonly target: PixelArray;
  private readonly border: number;
  private readonly readsLuma: boolean;

  constructor(prediction: Picture, target: Picture, options: ScoreOptions, leastSide = 1) {
    const inColour = [prediction, target].some(isColour);
    this.prediction = colourChannels(prediction, inColour);
    this.target = colourChannels(target, inColour);
    this.border = options.cropBorder ?? 0;
    checkSizes(this.prediction, this.target, this.border, leastSide);

    const [height, width, channels] = this.target.shape;
    if (options.luma && channels !== 1 && channels !== 3) {
      throw new LimpidError(`the Y channel needs RGB or grey images, not ${channels} channels`);
    }
    this.readsLuma = options.luma === true && channels === 3;
    this.height = height - 2 * this.border;
    this.width = width - 2 * this.border;
    this.planes = this.readsLuma ? 1 : channels;
    this.predicted = new Float64Array(this.width);
    this.expected = new Float64Array(this.width);
  }

  loadRow(plane: number, y: number): void {
    this.read(this.prediction, plane, y, this.predicted);
    this.read(this.target, plane, y, this.expected);
  }

  private read({ shape, data }: PixelArray, plane: number, y: number, row: Float64Array): void {
    const [, fullWidth, channels] = shape;
    const gain = PEAK / whiteLevel(data);
    let i = ((y + this.border) * fullWidth + this.border) * channels + plane;

    for (let x = 0; x < row.length; x++, i += channels) {
      row[x] = this.readsLuma
        ? luma(gain * data[i], gain * data[i + 1], gain * data[i + 2])
        : gain * data[i];
    }
  }
}

function isColour(picture: Picture): boolean {
  return ('shape' in picture ? picture.shape[2] : picture.channels) >= 3;
}

/** A file may hold grey as one channel or as three, so grey is repeated to match a colour partner. */
function colourChannels(picture: Picture, inColour: boolean): PixelArray {
  if ('shape' in picture) {
    return picture;
  }
  return inColour ? toRgb(toPixelArray(picture)) : toGrey(toPixelArray(picture));
}

function checkSizes(a: PixelArray, b: PixelArray, border: number, leastSide: number): void {
  for (const { shape, data } of [a, b]) {
    if (shape.length !== 3 || shape[0] * shape[1] * shape[2] !== data.length) {
      throw new LimpidError(
        `expected pixels shaped [height, width, channels], received [${shape.join(', ')}] with ${data.length} values`,
      );
    }
  }

  const [height, width, channels] = b.shape;
  if (a.shape[0] !== height || a.shape[1] !== width) {
    throw new LimpidError(
      `the prediction is ${a.shape[1]}×${a.shape[0]} but the ground truth is ${width}×${height}`,
    );
  }
  if (a.shape[2] !== channels) {
    throw new LimpidError(
      `the prediction has ${a.shape[2]} channels but the ground truth has ${channels}`,
    );
  }
  if (!Number.isInteger(border) || border < 0) {
    throw new LimpidError(`expected a border of 0 or more whole pixels, received ${border}`);
  }
  if (Math.min(height, width) < leastSide + 2 * border) {
    throw new LimpidError(
      `${width}×${height} pixels are too few to score: with a border of ${border}, each side needs ${leastSide + 2 * border}`,
    );
  }
}

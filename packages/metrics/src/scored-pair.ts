import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { luma } from '@limpid/core/pixels';

import {
  type BorderOptions,
  checkBorder,
  checkRgbOrGrey,
  type Picture,
  pixelsOfPair,
} from './pictures.js';

export interface ScoreOptions extends BorderOptions {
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
  readonly border: number;
  /** The current row of each image. */
  readonly predicted: Float64Array;
  readonly expected: Float64Array;

  private readonly prediction: PixelArray;
  private readonly target: PixelArray;
  private readonly readsLuma: boolean;

  constructor(prediction: Picture, target: Picture, options: ScoreOptions, leastSide = 1) {
    [this.prediction, this.target] = pixelsOfPair(prediction, target);
    this.border = options.cropBorder ?? 0;
    checkBorder(this.target, this.border, leastSide);
    if (options.luma) {
      checkRgbOrGrey('the Y channel', this.target);
    }

    const [height, width, channels] = this.target.shape;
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

  /** Row `y` of each image as it is stored, where all of its channels are scored and have 8 bits. */
  byteRows(y: number): [Uint8Array, Uint8Array] | undefined {
    const [a, b] = [this.prediction.data, this.target.data];
    if (this.readsLuma || !(a instanceof Uint8Array && b instanceof Uint8Array)) {
      return undefined;
    }
    const start = this.startOf(y);
    const end = start + this.width * this.planes;
    return [a.subarray(start, end), b.subarray(start, end)];
  }

  private startOf(y: number): number {
    const [, fullWidth, channels] = this.target.shape;
    return ((y + this.border) * fullWidth + this.border) * channels;
  }

  private read({ shape, data }: PixelArray, plane: number, y: number, row: Float64Array): void {
    const channels = shape[2];
    const gain = PEAK / whiteLevel(data);
    let i = this.startOf(y) + plane;

    for (let x = 0; x < row.length; x++, i += channels) {
      row[x] = this.readsLuma
        ? luma(gain * data[i], gain * data[i + 1], gain * data[i + 2])
        : gain * data[i];
    }
  }
}

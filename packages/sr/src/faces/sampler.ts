import { lanczos, LANCZOS_LOBES } from '@limpid/core/inference';
import type { Size } from '@limpid/fileio/image';

import type { Point } from './similarity.js';

/** Interleaved grey or RGB samples, perhaps with alpha, which is not read. */
export interface Samples extends Size {
  readonly channels: number;
  readonly data: ArrayLike<number>;
}

/** Reads colours between the pixels of a picture. Beyond the picture, its edge repeats. */
export class Sampler {
  private readonly source: Samples;
  private readonly columns: Taps;
  private readonly rows: Taps;

  /** `spacing` is how far apart the readings will be. Above 1 they are smoothed, so as not to alias. */
  constructor(source: Samples, spacing: number) {
    this.source = source;
    this.columns = new Taps(source.width, source.channels, spacing);
    this.rows = new Taps(source.height, source.width * source.channels, spacing);
  }

  read([x, y]: Point): [red: number, green: number, blue: number] {
    const { columns, rows } = this;
    const { data, channels } = this.source;
    const step = channels < 3 ? 0 : 1;
    columns.centreOn(x);
    rows.centreOn(y);

    let [red, green, blue] = [0, 0, 0];
    for (let row = 0; row < rows.weights.length; row++) {
      for (let column = 0; column < columns.weights.length; column++) {
        const weight = rows.weights[row] * columns.weights[column];
        const at = rows.offsets[row] + columns.offsets[column];
        red += weight * data[at];
        green += weight * data[at + step];
        blue += weight * data[at + 2 * step];
      }
    }
    return [red, green, blue];
  }
}

/** The pixels of one axis that a reading mixes, and the share of each. */
class Taps {
  readonly offsets: Float64Array;
  readonly weights: Float64Array;
  private readonly length: number;
  private readonly stride: number;
  private readonly stretch: number;

  constructor(length: number, stride: number, spacing: number) {
    this.length = length;
    this.stride = stride;
    this.stretch = Math.max(1, spacing);
    this.weights = new Float64Array(Math.ceil(2 * LANCZOS_LOBES * this.stretch));
    this.offsets = new Float64Array(this.weights.length);
  }

  centreOn(position: number): void {
    const { weights, offsets, stretch } = this;
    const first = Math.floor(position - LANCZOS_LOBES * stretch) + 1;

    let total = 0;
    for (let tap = 0; tap < weights.length; tap++) {
      const distance = (first + tap - position) / stretch;
      weights[tap] = distance < LANCZOS_LOBES ? lanczos(distance) : 0;
      offsets[tap] = Math.min(Math.max(first + tap, 0), this.length - 1) * this.stride;
      total += weights[tap];
    }
    for (let tap = 0; tap < weights.length; tap++) {
      weights[tap] /= total;
    }
  }
}

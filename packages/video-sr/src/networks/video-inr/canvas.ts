/** The geometry of VideoINR's queries: where each pixel of the result reads an image of any size. */
import {
  addScaled,
  axisMap,
  broadcastTo,
  clamp,
  resampleAxis,
  type Tap,
  tensor,
  type Tensor4D,
} from '@limpid/ops';

import type { SpaceTimeQuery } from '../video-network.js';

/** Rows of the result, from `start` up to, but without, `end`. */
export interface Rows {
  readonly start: number;
  readonly end: number;
}

/** The inputs that a position reads, given where its centre lies among their centres. */
type Reading = (centre: number, length: number) => Tap[];

const LARGEST_COORDINATE = 1 - 1e-6;

const nearest: Reading = (centre) => [[Math.round(centre), 1]];

/** There are zeros outside, so values fade in the last half pixel. The weights expect that. */
const bilinear: Reading = (centre, length) => {
  const below = Math.floor(centre);
  const taps: Tap[] = [
    [below, below + 1 - centre],
    [below + 1, centre - below],
  ];
  return taps.filter(([index]) => index >= 0 && index < length);
};

export class Canvas {
  readonly height: number;
  readonly width: number;
  private readonly whole: NonNullable<SpaceTimeQuery['within']>;

  constructor({ size, within }: Pick<SpaceTimeQuery, 'size' | 'within'>) {
    [this.height, this.width] = size;
    this.whole = within ?? { origin: [0, 0], size };
  }

  /** Cuts rows into runs of about as many pixels, each with a row or more. */
  divide({ start, end }: Rows, pixels: number): Rows[] {
    const count = Math.ceil((end - start) / Math.max(1, Math.floor(pixels / this.width)));
    const runs = start < end ? Math.max(count, 1) : 0;
    const edge = (run: number): number => start + Math.round(((end - start) * run) / runs);
    return Array.from({ length: runs }, (_, run) => ({ start: edge(run), end: edge(run + 1) }));
  }

  readNearest(image: Tensor4D, rows: Rows): Tensor4D {
    return this.read(image, rows, nearest);
  }

  readBilinear(image: Tensor4D, rows: Rows): Tensor4D {
    return this.read(image, rows, bilinear);
  }

  /** How far each pixel is from the nearest of `image`, as (y, x) in halves of the image's pixels. */
  offsetsFrom({ shape: [batch, height, width] }: Tensor4D, rows: Rows): Tensor4D {
    const offset = (centre: number): number => 2 * (centre - Math.round(centre));
    const pairs = this.pairs(
      rows,
      (y) => offset(centreOf(y, this.height, height)),
      (x) => offset(centreOf(x, this.width, width)),
      'yx',
    );
    return broadcastTo(pairs, [batch, ...pairs.shape.slice(1)]) as Tensor4D;
  }

  /**
   * The grid that reads each pixel from where a flow, in pixels of the result, points. The authors lay
   * it out from corner centre to corner centre, but read it from edge to edge. That stretches the
   * picture by a pixel, and their weights were trained so.
   */
  gridFor(flow: Tensor4D, rows: Rows): Tensor4D {
    const [vertical, horizontal] = [this.height, this.width].map((length, axis) => {
      const whole = this.whole.size[axis];
      const origin = this.whole.origin[axis];
      const step = (2 * whole) / Math.max(whole - 1, 1) / length;
      return { step, at: (pixel: number) => (origin + pixel) * step - (2 * origin) / length - 1 };
    });
    const unmoved = this.pairs(rows, vertical.at, horizontal.at, 'xy');
    const steps = tensor([horizontal.step, vertical.step], [2]);
    return clamp(addScaled(unmoved, flow, steps), -LARGEST_COORDINATE, LARGEST_COORDINATE);
  }

  /** The rows that a bilinear reading can touch between two vertical coordinates of a grid. */
  rowsBetween(lowest: number, highest: number): Rows {
    const row = (coordinate: number): number => ((coordinate + 1) * this.height - 1) / 2;
    return {
      start: Math.max(Math.floor(row(lowest)), 0),
      end: Math.min(Math.floor(row(highest)) + 2, this.height),
    };
  }

  /** A grid over the whole canvas, as one over an image of only these rows. */
  gridOver({ start, end }: Rows, grid: Tensor4D): Tensor4D {
    const count = end - start;
    const shift = tensor([0, (this.height - 2 * start) / count - 1], [1, 1, 1, 2]);
    return addScaled(shift, grid, tensor([1, this.height / count], [2]));
  }

  private read(image: Tensor4D, { start, end }: Rows, reading: Reading): Tensor4D {
    const [, height, width] = image.shape;
    const down = axisMap(height, end - start, (y) =>
      reading(centreOf(start + y, this.height, height), height),
    );
    const across = axisMap(width, this.width, (x) =>
      reading(centreOf(x, this.width, width), width),
    );
    return resampleAxis(resampleAxis(image, 1, down), 2, across);
  }

  private pairs(
    { start, end }: Rows,
    ofRow: (y: number) => number,
    ofColumn: (x: number) => number,
    order: 'xy' | 'yx',
  ): Tensor4D {
    const rowChannel = order.indexOf('y');
    const values = new Float32Array((end - start) * this.width * 2);
    for (let y = start, index = 0; y < end; y++) {
      const ofThisRow = ofRow(y);
      for (let x = 0; x < this.width; x++, index += 2) {
        values[index + rowChannel] = ofThisRow;
        values[index + 1 - rowChannel] = ofColumn(x);
      }
    }
    return tensor(values, [1, end - start, this.width, 2]);
  }
}

/** Where the centre of one of `count` pixels lies among the centres of `length` that span the same. */
function centreOf(pixel: number, count: number, length: number): number {
  return ((pixel + 0.5) * length) / count - 0.5;
}

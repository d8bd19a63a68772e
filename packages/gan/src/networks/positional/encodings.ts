/** Maps that tell a network where each pixel is (Xu et al., 2021). They depend on the size alone. */
import { derivedBuffer, Module } from '@limpid/core/nn';
import { unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  broadcastTo,
  concat,
  formatShape,
  tensor,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

const LONGEST_WAVE = 10_000;

export const sinusoidalOptions = z.strictObject({
  embeddingDim: z.int().positive().multipleOf(2),
  paddingIdx: z.int().nonnegative(),
  divHalfDim: z.boolean().default(false),
  centerShift: z.int().optional(),
  /** The length of upstream's table. Here each call computes what it needs. */
  initSize: unused,
});

export type SinusoidalPositionalEmbeddingOptions = z.input<typeof sinusoidalOptions>;

/** The channels of the column, and then those of the row. */
abstract class PositionalEncoding extends Module {
  /** The encoding of `batch` images of this size. */
  grid(height: number, width: number, batch = 1): Tensor4D {
    const shape = [batch, height, width];
    if (!shape.every((length) => Number.isInteger(length) && length > 0)) {
      throw new LimpidError(`a grid needs whole, positive sizes, not ${formatShape(shape)}`);
    }

    return tidy(() => {
      const [columns, rows] = [this.encodeAxis(width), this.encodeAxis(height)];
      const channels = rows[0].length;
      const axes = [
        tensor(columns.flat(), [1, 1, width, channels]),
        tensor(rows.flat(), [1, height, 1, channels]),
      ];
      return concat(axes.map((axis) => broadcastTo(axis, [batch, height, width, channels])));
    });
  }

  protected forward({ shape: [batch, height, width] }: Tensor4D): Tensor4D {
    return this.grid(height, width, batch);
  }

  /** The channels of each position. */
  protected abstract encodeAxis(length: number): number[][];
}

/** Sines and then cosines of the position, as in a transformer (Vaswani et al., 2017). */
export class SinusoidalPositionalEmbedding extends PositionalEncoding {
  private readonly options: z.output<typeof sinusoidalOptions>;
  private readonly placeholder: Variable = derivedBuffer(() => zeros([1]));

  constructor(given: SinusoidalPositionalEmbeddingOptions) {
    super();
    this.options = sinusoidalOptions.parse(given);
  }

  protected encodeAxis(length: number): number[][] {
    const { embeddingDim, paddingIdx, divHalfDim, centerShift } = this.options;
    const half = embeddingDim / 2;
    const steps = divHalfDim ? half : Math.max(half - 1, 1);
    const frequencies = Array.from({ length: half }, (_, i) => LONGEST_WAVE ** (-i / steps));

    // MMagic shifts the coordinates and then numbers them afresh, as it would words. So all that
    // the shift does is choose which pixel counts as padding, and weights were trained that way.
    const first = centerShift === undefined ? 1 : centerShift - Math.ceil(length / 2) + 1;
    let position = paddingIdx;
    return Array.from({ length }, (_, index) => {
      if (first + index === paddingIdx) {
        return new Array<number>(embeddingDim).fill(0);
      }
      position += 1;
      const angles = frequencies.map((frequency) => frequency * position);
      return [...angles.map(Math.sin), ...angles.map(Math.cos)];
    });
  }

  protected override fields(): [string, unknown][] {
    return [['_float_tensor', this.placeholder]];
  }
}

/** The coordinates themselves, from -1 to 1. */
export class CartesianGrid extends PositionalEncoding {
  protected encodeAxis(length: number): number[][] {
    return Array.from({ length }, (_, index) => [(2 * index) / Math.max(length - 1, 1) - 1]);
  }
}

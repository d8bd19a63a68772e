import { initialValues, Linear, Module, normal, parameter, uniform } from '@limpid/core/nn';
import {
  add,
  addScaled,
  type AxisMap,
  cos,
  matMul,
  mul,
  resampleAxis,
  reshape,
  sin,
  slice,
  tensor,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

import { type Box, cutLattice, type Lattice, sizeOfLattice } from '../lattice.js';
import { linearMap } from './linear-map.js';

const HIGHEST_FREQUENCY = Math.sqrt(4.5);

export interface PositionEmbeddingOptions {
  tableSize: number;
  /** Of the sines, and of the table. */
  channels: number;
  /**
   * The released weights were trained so that a level with as many pixels as the table has entries
   * takes the entries in order, wherever its pixels lie.
   */
  readsTableByCount: boolean;
}

/**
 * Describes each pixel of a level, or of a box in it, by three groups of channels: its coordinates,
 * sines of them, and a learnt table (Anokhin et al., 2021).
 */
export class PositionEmbedding extends Module<[level: Lattice, box?: Box], Tensor4D[]> {
  readonly outputChannels: number;

  private readonly table: Variable;
  private readonly frequencies: Linear;
  private readonly options: PositionEmbeddingOptions;

  constructor(options: PositionEmbeddingOptions) {
    super();
    const { tableSize, channels } = options;
    this.options = options;
    this.outputChannels = 2 + 2 * channels;
    this.table = parameter([1, tableSize ** 2, channels], normal(0, 1));

    this.frequencies = new Linear(2, channels);
    const { weight } = this.frequencies;
    const spread = uniform(-HIGHEST_FREQUENCY, HIGHEST_FREQUENCY);
    tidy(() => weight.assign(initialValues(weight.shape, spread)));
  }

  protected forward(level: Lattice, box?: Box): Tensor4D[] {
    const { rows, columns } = box ? cutLattice(level, box) : level;
    const down = tensor(pairsOf(rows, 0), [1, rows.length, 1, 2]);
    const across = tensor(pairsOf(columns, 1), [1, 1, columns.length, 2]);

    // A phase is a row's part plus a column's, so the sine of a sum spares a sine for each pixel.
    const ofRow = this.frequencies.call(down);
    const ofColumn = matMul(across, this.frequencies.weight, { transposeB: true });
    const sines = addScaled(mul(sin(ofRow), cos(ofColumn)), cos(ofRow), sin(ofColumn)) as Tensor4D;
    return [add(down, across), sines, this.read(level, box)];
  }

  protected override fields(): [string, unknown][] {
    return [
      ['fourier_embed.input', this.table],
      ['predict_embed.ffm', this.frequencies],
    ];
  }

  private read(level: Lattice, given: Box | undefined): Tensor4D {
    const { tableSize, channels, readsTableByCount } = this.options;
    const { height, width } = sizeOfLattice(level);
    const box = given ?? { top: 0, left: 0, height, width };

    if (readsTableByCount && height * width === tableSize ** 2) {
      const inOrder = reshape(this.table, [1, height, width, channels]);
      return slice(inOrder, [0, box.top, box.left, 0], [1, box.height, box.width, channels]);
    }

    const { rows, columns } = cutLattice(level, box);
    const table = reshape(this.table, [1, tableSize, tableSize, channels]);
    const band = resampleAxis(table, 1, bilinearAt(rows, tableSize));
    return resampleAxis(band, 2, bilinearAt(columns, tableSize));
  }
}

/** Points with these coordinates on one axis, and 0 on the other. */
function pairsOf(coordinates: Float32Array, axis: number): Float32Array {
  const pairs = new Float32Array(2 * coordinates.length);
  coordinates.forEach((value, index) => (pairs[2 * index + axis] = value));
  return pairs;
}

function bilinearAt(coordinates: Float32Array, size: number): AxisMap {
  return linearMap(size, coordinates.length, (index) => {
    return Math.min(Math.max((coordinates[index] + 1) / 2, 0), 1) * (size - 1);
  });
}

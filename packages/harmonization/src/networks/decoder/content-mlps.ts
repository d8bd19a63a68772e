import { Conv2d, Module, ReLU, Sequential } from '@limpid/core/nn';
import { reshape, takeRows, tensor, type Tensor4D, tidy, type Variable } from '@limpid/ops';

import type { Lattice } from '../lattice.js';
import type { HINetSettings } from '../options.js';
import { groupByCell } from './cell-groups.js';
import {
  applyLayers,
  baseWeights,
  descriptionLength,
  layersOf,
  PREDICTOR_WEIGHTS,
  startAsMlp,
} from './predicted-mlp.js';

/** One level's MLPs. It cuts the picture into a grid of cells, and describes an MLP for each. */
export class ContentMlps extends Module {
  private readonly contExtractionNet: Sequential;
  private readonly basicParams: readonly Variable[];
  private readonly rank: number;

  constructor(channels: number, widths: readonly number[], settings: HINetSettings) {
    super();
    const { predictorChannels: hidden, factorizeDim } = settings;
    const length = descriptionLength(widths, factorizeDim);
    const describe = new Conv2d(hidden, length, 1, { initialiser: PREDICTOR_WEIGHTS });
    startAsMlp(describe.bias, widths[0]);

    this.contExtractionNet = new Sequential([
      new Conv2d(channels, hidden, 3, { stride: 2, bias: false }),
      new ReLU(),
      new Conv2d(hidden, hidden, 3, { bias: false }),
      new ReLU(),
      describe,
    ]);
    this.basicParams = baseWeights(widths, [1, 1, 1]);
    this.rank = factorizeDim;
  }

  /** Passes each pixel through the MLP of its cell. Only the cells that have pixels are built. */
  apply(cells: Tensor4D, pixels: Tensor4D, lattices: readonly Lattice[]): Tensor4D {
    const [batch, height, width, inputs] = pixels.shape;
    const groups = groupByCell(lattices, { height: cells.shape[1], width: cells.shape[2] });

    return tidy(() => {
      const take = (x: Tensor4D, positions: Float32Array): Tensor4D => {
        const rows = reshape(x, [batch, -1, x.shape[3]]);
        const taken = takeRows(rows, tensor(positions, [batch, positions.length / batch]));
        return reshape(taken, [batch, 1, -1, x.shape[3]]);
      };

      const descriptions = reshape(take(cells, groups.cellOfGroup), [batch * groups.count, -1]);
      const layers = layersOf(descriptions, this.basicParams, this.rank);
      const grouped = reshape(take(pixels, groups.pixelOfSlot), [-1, groups.size, inputs]);
      const outputs = reshape(applyLayers(grouped, layers), [batch, groups.count, groups.size, -1]);
      return reshape(take(outputs, groups.slotOfPixel), [batch, height, width, -1]);
    });
  }

  protected forward(features: Tensor4D): Tensor4D {
    return this.contExtractionNet.call(features);
  }
}

import { Conv2d, Module, ReLU, Sequential } from '@limpid/core/nn';
import { reshape, takeRows, tensor, type Tensor4D, tidy, type Variable } from '@limpid/ops';

import type { Lattice } from '../lattice.js';
import type { HINetSettings } from '../options.js';
import { groupByCell } from './cell-groups.js';
import {
  baseWeights,
  descriptionLength,
  layersOf,
  PREDICTOR_WEIGHTS,
  runMlps,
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
  apply(cells: Tensor4D, pixels: readonly Tensor4D[], lattices: readonly Lattice[]): Tensor4D {
    const [, height, width, length] = cells.shape;
    const { cellOfGroup, groupOfPixel } = groupByCell(lattices, { height, width });

    return tidy(() => {
      const positions = tensor(cellOfGroup, [1, cellOfGroup.length]);
      const descriptions = takeRows(reshape(cells, [1, -1, length]), positions);
      const layers = layersOf(reshape(descriptions, [-1, length]), this.basicParams, this.rank);
      return runMlps(pixels, layers, groupOfPixel);
    });
  }

  protected forward(features: Tensor4D): Tensor4D {
    return this.contExtractionNet.call(features);
  }
}

import { BatchNorm2d, Linear, Module } from '@limpid/core/nn';
import {
  concat,
  type GroupedLayer,
  mul,
  permute,
  relu,
  reshape,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';

import { STATISTICS } from '../encoder/region-statistics.js';
import type { HINetSettings } from '../options.js';
import {
  baseWeights,
  descriptionLength,
  layersOf,
  PREDICTOR_WEIGHTS,
  startAsMlp,
} from './predicted-mlp.js';

const COMPRESSED = 64;

/** Describes the one MLP of a picture that turns every pixel's features into a colour. */
export class AppearanceMlp extends Module<[features: Tensor4D, statistics?: Tensor2D], Tensor2D> {
  readonly descriptionLength: number;

  private readonly compress: readonly [Linear, BatchNorm2d, Linear];
  private readonly statisticsNorm: BatchNorm2d | undefined;
  private readonly extract: readonly [Linear, Linear, Linear];
  private readonly bases: readonly Variable[];
  private readonly rank: number;

  constructor(channels: number, settings: HINetSettings) {
    super();
    const { baseSize, mlpDim, appearanceLayers, factorizeDim, predictorChannels } = settings;
    const widths = [...Array<number>(appearanceLayers + 1).fill(mlpDim), 3];
    this.descriptionLength = descriptionLength(widths, factorizeDim);
    this.rank = factorizeDim;

    this.compress = [
      new Linear((baseSize / 4) ** 2, COMPRESSED, { bias: false }),
      new BatchNorm2d(channels),
      new Linear(COMPRESSED, 1),
    ];
    this.statisticsNorm = settings.statistics ? new BatchNorm2d(STATISTICS) : undefined;
    this.extract = [
      new Linear(channels + (settings.statistics ? STATISTICS : 0), predictorChannels, {
        bias: false,
      }),
      new Linear(predictorChannels, predictorChannels, { bias: false }),
      new Linear(predictorChannels, this.descriptionLength, { initialiser: PREDICTOR_WEIGHTS }),
    ];
    startAsMlp(this.extract[2].bias, mlpDim);
    this.bases = baseWeights(widths, [1]);

    if (settings.residual) {
      this.silenceOutput();
    }
  }

  layersOf(descriptions: Tensor2D): GroupedLayer[] {
    return layersOf(descriptions, this.bases, this.rank);
  }

  protected forward(features: Tensor4D, statistics?: Tensor2D): Tensor2D {
    const [batch, , , channels] = features.shape;
    const [overPixels, norm, toOne] = this.compress;
    const swap = (x: Tensor4D): Tensor4D => permute(x, [0, 1, 3, 2]);

    // Each channel's whole map becomes one number.
    const maps = swap(reshape(features, [batch, 1, -1, channels]));
    const compressed = swap(relu(norm.call(swap(overPixels.call(maps) as Tensor4D))));
    const found = reshape(toOne.call(compressed), [batch, channels]);
    const measured =
      statistics && this.statisticsNorm?.call(reshape(statistics, [batch, 1, 1, -1]));
    const summary = measured ? concat([found, reshape(measured, [batch, -1])]) : found;

    const [first, second, describe] = this.extract;
    return describe.call(relu(second.call(relu(first.call(summary))))) as Tensor2D;
  }

  protected override fields(): [string, unknown][] {
    const numbered = (keys: number[], layers: readonly unknown[]): Map<number, unknown> =>
      new Map(keys.map((key, index) => [key, layers[index]]));
    return [
      ['compress_layer', numbered([0, 1, 3], this.compress)],
      ['statistics_norm', this.statisticsNorm],
      ['app_extraction_net', numbered([0, 2, 4], this.extract)],
      ['basic_params', this.bases],
    ];
  }

  /** Zeroes the last layer's weight, and what is constant in its bias. */
  private silenceOutput(): void {
    const last = this.bases[this.bases.length - 1];
    const { bias } = this.extract[2];
    const keep = new Float32Array(this.descriptionLength).fill(1, 0, -3);
    tidy(() => {
      last.assign(zeros(last.shape));
      bias?.assign(mul<Tensor>(bias, tensor(keep, bias.shape)));
    });
  }
}

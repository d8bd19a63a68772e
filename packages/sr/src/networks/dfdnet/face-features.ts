import { VggFeatures } from '@limpid/core/backbones';
import { buffer, Conv2d, Module } from '@limpid/core/nn';
import { add, div, ones, reshape, sub, type Tensor4D, zeros } from '@limpid/ops';

import { LEVELS } from './parts.js';

const CONVOLUTION_NAMES = [2, 2, 4, 4, 4].flatMap((depth, block) =>
  Array.from({ length: depth }, (_, step) => `conv${block + 1}_${step + 1}`),
);

/** The frozen VGG19 that DFDNet's checkpoint carries, with its input statistics and BasicSR's keys. */
export class FaceFeatures extends Module<[Tensor4D], Tensor4D[]> {
  private readonly mean = buffer(() => zeros([1, 3, 1, 1]));
  private readonly std = buffer(() => ones([1, 3, 1, 1]));
  private readonly vgg = new VggFeatures(
    'vgg19',
    LEVELS.map(({ layer }) => layer),
  );

  constructor() {
    super();
    for (const parameter of this.vgg.namedParameters().values()) {
      parameter.trainable = false;
    }
  }

  /** Takes pixels from −1 to 1, and gives the features of each level. */
  protected forward(face: Tensor4D): Tensor4D[] {
    const pixels = div(add(face, 1), 2);
    return this.vgg.call(div(sub(pixels, reshape(this.mean, [3])), reshape(this.std, [3])));
  }

  protected override fields(): [string, unknown][] {
    const layers = [...this.vgg.namedModules().values()].filter((layer) => layer instanceof Conv2d);
    const named = new Map(layers.map((layer, index) => [CONVOLUTION_NAMES[index], layer]));
    return Object.entries({ mean: this.mean, std: this.std, vgg_net: named });
  }
}

import { Pretrained, VggFeatures } from '@limpid/core/backbones';
import type { ResolveOptions } from '@limpid/core/zoo';
import { abs, add, mean, mul, sub, type Tensor, type Tensor4D, tidy } from '@limpid/ops';

const LAYERS = ['relu1_1', 'relu2_1', 'relu3_1', 'relu4_1', 'relu5_1'];
const WEIGHTS = [0.2, 0.4, 0.8, 1, 3];

/**
 * The perceptual term of generic deblurring, on VGG19 with no ImageNet normalisation. It is in two
 * halves, so that the blurry photo's features are found once and not at each step.
 */
export class FeatureDistance {
  private readonly vgg: Pretrained<VggFeatures>;
  private readonly weights: readonly number[];

  private constructor(source: string | undefined, weights: readonly number[]) {
    this.vgg = new Pretrained('vgg19', () => new VggFeatures('vgg19', LAYERS), source);
    this.weights = weights;
  }

  /** Without a `source`, torchvision's weights are downloaded. */
  static async load(
    source?: string,
    { weights = WEIGHTS, ...download }: ResolveOptions & { weights?: readonly number[] } = {},
  ): Promise<FeatureDistance> {
    const distance = new FeatureDistance(source, weights);
    await distance.vgg.load(download);
    return distance;
  }

  featuresOf(images: Tensor4D): Tensor4D[] {
    return this.vgg.network.call(images);
  }

  between(images: Tensor4D, target: readonly Tensor4D[]): Tensor {
    return tidy(() =>
      this.featuresOf(images)
        .map((features, layer) =>
          tidy(() => mul(mean(abs(sub(features, target[layer]))), this.weights[layer])),
        )
        .reduce((a, b) => add(a, b)),
    );
  }

  dispose(): void {
    this.vgg.dispose();
  }
}

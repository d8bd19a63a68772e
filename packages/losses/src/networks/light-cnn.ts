import { Conv2d, Lambda, Module, Sequential } from '@limpid/core/nn';
import { maximum, maxPool2d, split, type Tensor4D } from '@limpid/ops';

/** A convolution to twice the width, of which the larger half is kept at each value. */
class MaxFeatureMap extends Module {
  private readonly filter: Conv2d;

  constructor(inputs: number, outputs: number, kernelSize: number) {
    super();
    this.filter = new Conv2d(inputs, 2 * outputs, kernelSize);
  }

  protected forward(x: Tensor4D): Tensor4D {
    const [first, second] = split(this.filter.call(x), 2);
    return maximum(first, second);
  }
}

/** The convolutional part of the nine-layer LightCNN (Wu et al., 2018), for RGB faces. */
export class LightCNNFeatures extends Module {
  private readonly features = new Sequential([
    new MaxFeatureMap(3, 48, 5),
    pool(),
    new MaxFeatureMap(48, 48, 1),
    new MaxFeatureMap(48, 96, 3),
    pool(),
    new MaxFeatureMap(96, 96, 1),
    new MaxFeatureMap(96, 192, 3),
    pool(),
    new MaxFeatureMap(192, 192, 1),
    new MaxFeatureMap(192, 128, 3),
    new MaxFeatureMap(128, 128, 1),
    new MaxFeatureMap(128, 128, 3),
    pool(),
  ]);

  protected forward(x: Tensor4D): Tensor4D {
    return this.features.call(x);
  }
}

function pool(): Lambda {
  return new Lambda((x) => maxPool2d(x, 2, { ceilMode: true }));
}

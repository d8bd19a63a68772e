import { Conv2d, kaimingNormal, Module } from '@limpid/core/nn';
import { add, type Tensor4D } from '@limpid/ops';

/** Two convolutions and a skip, without normalisation. The branch starts near zero. */
export class ResidualBlock extends Module {
  private readonly conv1: Conv2d;
  private readonly conv2: Conv2d;

  constructor(features: number) {
    super();
    const initialiser = kaimingNormal({ scale: 0.1 });
    this.conv1 = new Conv2d(features, features, 3, { activation: 'relu', initialiser });
    this.conv2 = new Conv2d(features, features, 3, { initialiser });
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(x, this.conv2.call(this.conv1.call(x)));
  }
}

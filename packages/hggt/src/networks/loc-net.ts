import { BatchNorm2d, chain, constant, Linear, Module } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { relu, tensor, type Tensor4D, tidy } from '@limpid/ops';
import { z } from 'zod';

const IDENTITY = [1, 0, 0, 0, 1, 0];

/**
 * AdaTarget's localisation network (Jo et al., 2021). From a piece of an output and the larger piece
 * of ground truth round it, as the channels of a pixel, it gives the affine map that aligns them.
 */
export class LocNet extends Module {
  static readonly pieceSide = 7;
  static readonly searchSide = 9;

  private readonly layer1: Linear;
  private readonly bn1: BatchNorm2d;
  private readonly layer2: Linear;
  private readonly bn2: BatchNorm2d;
  private readonly layer3: Linear;
  private readonly bn3: BatchNorm2d;
  private readonly layer4: Linear;

  constructor() {
    super();
    const inputs = 3 * (LocNet.pieceSide ** 2 + LocNet.searchSide ** 2);
    this.layer1 = new Linear(inputs, 2 * inputs);
    this.bn1 = new BatchNorm2d(2 * inputs);
    this.layer2 = new Linear(2 * inputs, 2 * inputs);
    this.bn2 = new BatchNorm2d(2 * inputs);
    this.layer3 = new Linear(2 * inputs, inputs);
    this.bn3 = new BatchNorm2d(inputs);

    // Until it has learnt or loaded something better, it leaves each piece where it is.
    this.layer4 = new Linear(inputs, IDENTITY.length, { initialiser: constant(0) });
    tidy(() => this.layer4.bias?.assign(tensor(IDENTITY, [IDENTITY.length])));
  }

  protected forward(pieces: Tensor4D): Tensor4D {
    const hidden =
      (layer: Linear, norm: BatchNorm2d) =>
      (x: Tensor4D): Tensor4D =>
        relu(norm.call(layer.call(x) as Tensor4D));
    return chain(pieces, [
      hidden(this.layer1, this.bn1),
      hidden(this.layer2, this.bn2),
      hidden(this.layer3, this.bn3),
      (x) => this.layer4.call(x) as Tensor4D,
    ]);
  }
}

export const locNet = defineComponent({
  kind: 'network',
  scope: 'hggt',
  name: 'LocNet',
  options: z.strictObject({}),
  create: () => new LocNet(),
});

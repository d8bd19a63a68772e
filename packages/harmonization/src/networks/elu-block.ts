import { BatchNorm2d, Lambda, type Layer, Module, Sequential } from '@limpid/core/nn';
import { elu, type Tensor4D } from '@limpid/ops';

/** A convolution, a batch norm if it is given the channels for one, and an ELU. */
export class EluBlock extends Module {
  private readonly block: Sequential;

  constructor(conv: Layer, normChannels?: number) {
    super();
    const norm = normChannels === undefined ? [] : [new BatchNorm2d(normChannels)];
    this.block = new Sequential([conv, ...norm, new Lambda(elu)]);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return this.block.call(x);
  }
}

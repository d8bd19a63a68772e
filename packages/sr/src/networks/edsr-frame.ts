import { chain, Conv2d, type Layer, Module } from '@limpid/core/nn';
import { add, type Tensor4D } from '@limpid/ops';

import type { WorkingRange } from './working-range.js';

interface Parts {
  readonly channels: readonly [input: number, features: number, output: number];
  readonly range: WorkingRange;
  readonly body: Layer;
  readonly upsample: Layer;
}

/** What EDSR and RCAN share: a body with a long skip round it, and then an upsampler. */
export abstract class EDSRFrame extends Module {
  private readonly convFirst: Conv2d;
  private readonly body: Layer;
  private readonly convAfterBody: Conv2d;
  private readonly upsample: Layer;
  private readonly convLast: Conv2d;
  private readonly range: WorkingRange;

  constructor({ channels: [input, features, output], range, body, upsample }: Parts) {
    super();
    this.convFirst = new Conv2d(input, features, 3);
    this.body = body;
    this.convAfterBody = new Conv2d(features, features, 3);
    this.upsample = upsample;
    this.convLast = new Conv2d(features, output, 3);
    this.range = range;
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [
      (x) => this.convFirst.call(this.range.enter(x)),
      (x) => add(x, this.convAfterBody.call(this.body.call(x))),
      this.upsample,
      this.convLast,
      (x) => this.range.leave(x),
    ]);
  }
}

import { chain, Conv2d, type Features, Module } from '@limpid/core/nn';
import { add, flowWarp, type Tensor4D, tidy, zeros } from '@limpid/ops';

import { DeformableAlignment, offsetLayer } from '../parts/deformable-alignment.js';
import { LEAKY } from '../parts/leaky.js';

export const DEFORM_GROUPS = 16;
const FLOW_CHANNELS = 2;

/** An earlier state of a branch, with the flow that warps it onto the frame that came next. */
export interface Predecessor {
  readonly state: Tensor4D;
  readonly flow: Tensor4D;
}

/** Aligns a branch's last two states to a frame, with offsets that stay near their flows. */
export class SecondOrderAlignment extends DeformableAlignment {
  private readonly reach: number;

  constructor(features: number, reach: number) {
    const predictor = new OffsetNetwork(features);
    super(2 * features, features, { groups: DEFORM_GROUPS, predictor });
    this.reach = reach;
  }

  align(features: Tensor4D, last: Predecessor, beforeLast?: Predecessor): Tensor4D {
    return tidy(() => {
      const state = beforeLast?.state ?? zeros(last.state.shape);
      const flow = beforeLast
        ? add(last.flow, flowWarp(beforeLast.flow, last.flow))
        : zeros(last.flow.shape);
      const warped = beforeLast ? flowWarp(state, flow) : state;

      const flows = [last.flow, flow];
      const condition = [flowWarp(last.state, last.flow), features, warped, ...flows];
      return this.call([last.state, state], condition, { flows, reach: this.reach });
    });
  }
}

class OffsetNetwork extends Module<[condition: Features]> {
  private readonly layers: readonly Conv2d[];

  constructor(features: number) {
    super();
    this.layers = [
      new Conv2d(3 * features + 2 * FLOW_CHANNELS, features, 3, LEAKY),
      new Conv2d(features, features, 3, LEAKY),
      new Conv2d(features, features, 3, LEAKY),
      offsetLayer(features, DEFORM_GROUPS),
    ];
  }

  protected forward(condition: Features): Tensor4D {
    const [first, ...rest] = this.layers;
    return chain(first.call(condition), rest);
  }

  /** Upstream's activations take the odd numbers. */
  protected override fields(): [string, Conv2d][] {
    return this.layers.map((layer, index) => [String(2 * index), layer]);
  }
}

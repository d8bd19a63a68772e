import { IMAGENET_DEVIATION, IMAGENET_MEAN } from '@limpid/core/backbones';
import { Conv2d, derivedBuffer, Module, ReLU, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  add,
  avgPool2d,
  concat,
  div,
  flowWarp,
  interpolate,
  mul,
  reshape,
  sub,
  tensor,
  type Tensor4D,
  tidy,
  type Variable,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import {
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
} from './flow-network.js';

const LEVELS = 6;
const SIZE_MULTIPLE = 2 ** (LEVELS - 1);
/** A level reads both frames and the flow, and gives a correction to the flow. */
const WIDTHS = [3 + 3 + 2, 32, 64, 32, 16, 2];

/**
 * The spatial pyramid network (Ranjan and Black, 2017), which video restorers use to align frames.
 * It takes RGB from 0 to 1 at any size, and has BasicSR's keys.
 *
 * @example
 * const { flow } = this.spynet.call(frame, neighbour);
 * const aligned = flowWarp(features, flow);
 */
export class SPyNet extends FlowNetwork {
  convention: InputConvention = {
    channelOrder: 'rgb',
    range: [0, 1],
    sizing: 'resize',
    // It resizes for itself, since the networks that embed it pass it frames as they are.
    sizeMultiple: 1,
    smallestSide: 1,
  };

  // A video model's checkpoint has these two, and the stand-alone files do not.
  private readonly mean: Variable = derivedBuffer(() => tensor(IMAGENET_MEAN, [1, 3, 1, 1]));
  private readonly std: Variable = derivedBuffer(() => tensor(IMAGENET_DEVIATION, [1, 3, 1, 1]));
  /** From the coarsest to the finest. */
  private readonly basicModule = Array.from({ length: LEVELS }, () => new Level());

  predictAll(first: Tensor4D, second: Tensor4D): Predictions {
    return { kind: 'sequence', flows: [this.call(first, second).flow] };
  }

  protected forward(first: Tensor4D, second: Tensor4D): FlowEstimate {
    const [batch, height, width] = first.shape;
    const [firsts, seconds] = [first, second].map((frames) => this.pyramidOf(frames));

    const flow = this.basicModule.reduce(
      (coarse, level, index) =>
        level.call(firsts[index], seconds[index], index === 0 ? coarse : doubled(coarse)),
      zeros([batch, firsts[0].shape[1], firsts[0].shape[2], 2]),
    );

    const ratios = tensor([width / flow.shape[2], height / flow.shape[1]], [2]);
    return { flow: mul(interpolate(flow, { size: [height, width], mode: 'bilinear' }), ratios) };
  }

  private pyramidOf(frames: Tensor4D): Tensor4D[] {
    const fit = (side: number): number => Math.ceil(side / SIZE_MULTIPLE) * SIZE_MULTIPLE;
    const size = [fit(frames.shape[1]), fit(frames.shape[2])] as const;

    return tidy(() => {
      const resized = interpolate(frames, { size, mode: 'bilinear' });
      const levels = [div(sub(resized, reshape(this.mean, [3])), reshape(this.std, [3]))];
      while (levels.length < LEVELS) {
        levels.unshift(avgPool2d(levels[0], 2));
      }
      return levels;
    });
  }
}

class Level extends Module<[first: Tensor4D, second: Tensor4D, flow: Tensor4D]> {
  private readonly basicModule = new Sequential(
    WIDTHS.slice(1)
      .flatMap((width, index) => [new Conv2d(WIDTHS[index], width, 7), new ReLU()])
      .slice(0, -1),
  );

  protected forward(first: Tensor4D, second: Tensor4D, flow: Tensor4D): Tensor4D {
    const warped = flowWarp(second, flow, { paddingMode: 'border' });
    return add(flow, this.basicModule.call(concat([first, warped, flow])));
  }
}

function doubled(flow: Tensor4D): Tensor4D {
  return interpolate(mul(flow, 2), { scale: 2, mode: 'bilinear', alignCorners: true });
}

const noWeights = z
  .null({ error: "a network loads no weights itself. Name the file in the run's load_from." })
  .optional();

export const basicSrSpyNet = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'SpyNet',
  options: z.strictObject({ loadPath: noWeights }),
  create: () => new SPyNet(),
});

export const mmagicSpyNet = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'SPyNet',
  options: z.strictObject({ pretrained: noWeights }),
  create: () => new SPyNet(),
});

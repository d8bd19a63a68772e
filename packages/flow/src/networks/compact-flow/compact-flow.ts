import { Conv2d, kaimingNormal, Sequential } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import {
  detach,
  dispose,
  interpolate,
  mul,
  sub,
  tensor,
  type Tensor4D,
  tidy,
  zeros,
} from '@limpid/ops';
import { z } from 'zod';

import {
  type EstimateOptions,
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
  runToEnd,
  type Stages,
} from '../flow-network.js';
import { smooth } from './filters.js';
import { linearise, stepFrom } from './lucas-kanade.js';
import { contrastsOf, type Level, Propagation } from './propagation.js';
import { pixelsOfPyramid, pyramidOf } from './pyramid.js';

/** Features see a frame less its local mean, so that a change of light does not move them. */
const DETAIL_RADIUS = 5;
const DETAIL_GAIN = 16;

export const options = z.strictObject({
  encoderChannels: z.int().positive().default(16),
  featureChannels: z.int().positive().default(8),
  hiddenChannels: z.int().positive().default(32),
  hiddenLayers: z.int().positive().default(3),
  /** For each level of the pyramid. */
  iters: z.int().positive().default(2),
  testCfg: z.strictObject({ iters: z.int().positive().optional() }).default({}),
});

export type CompactFlowOptions = z.input<typeof options>;

/**
 * The network of the bundled model, shaped to train in minutes on a CPU. From coarse to fine, it
 * alternates a Lucas-Kanade step on learned features with a learned choice among neighbouring
 * flows. All levels and iterations share their weights, so small crops train it for any size.
 */
export class CompactFlow extends FlowNetwork {
  override readonly isIterative = true;
  convention: InputConvention = {
    channelOrder: 'rgb',
    range: [-1, 1],
    sizing: 'pad',
    sizeMultiple: 1,
    smallestSide: 1,
  };

  private readonly encoder: Sequential;
  private readonly propagation: Propagation;
  private readonly iters: { readonly train: number; readonly test: number };

  constructor(given: CompactFlowOptions = {}) {
    super();
    const { encoderChannels, featureChannels, hiddenChannels, hiddenLayers, iters, testCfg } =
      options.parse(given);
    const initialiser = kaimingNormal({ scale: 0.7 });
    this.encoder = new Sequential([
      new Conv2d(3, encoderChannels, 3, { activation: { slope: 0.2 }, initialiser }),
      new Conv2d(encoderChannels, featureChannels, 3, { bias: false, initialiser }),
    ]);
    this.propagation = new Propagation(hiddenChannels, hiddenLayers);
    this.iters = { train: iters, test: testCfg.iters ?? iters };
  }

  predictAll(first: Tensor4D, second: Tensor4D): Predictions {
    const guesses = this.refine(first, second, this.iters.train);
    return { kind: 'sequence', flows: Array.from(guesses, (flow) => fitFlow(flow, first)) };
  }

  override *stages(first: Tensor4D, second: Tensor4D, options: EstimateOptions = {}): Stages {
    const { iters = this.iters.test } = options;
    // Progress counts the pixels that have been refined, as time does.
    const total = iters * pixelsOfPyramid(first.shape[1], first.shape[2]);
    let done = 0;
    yield { done, total };

    for (const flow of this.refine(first, second, iters)) {
      done += flow.shape[1] * flow.shape[2];
      if (done === total) {
        return { flow: fitFlow(flow, first) };
      }
      yield { done, total };
    }
    throw new RangeError(`CompactFlow needs a whole number of iterations above zero, not ${iters}`);
  }

  protected forward(first: Tensor4D, second: Tensor4D, options?: EstimateOptions): FlowEstimate {
    return runToEnd(this.stages(first, second, options));
  }

  /** The flow after each iteration. Each is freed once the next is asked for. */
  private *refine(first: Tensor4D, second: Tensor4D, iters: number): Generator<Tensor4D> {
    const [firsts, seconds] = [pyramidOf(first), pyramidOf(second)];
    let flow: Tensor4D = zeros([first.shape[0], 1, 1, 2]);
    let level: Level | undefined;

    try {
      for (const [index, image] of firsts.entries()) {
        dispose(level);
        level = this.survey(image, seconds[index]);

        for (let iteration = 0; iteration < iters; iteration++) {
          const previous = flow;
          flow = this.improve(level, previous);
          dispose(previous);
          yield flow;
        }
      }
    } finally {
      dispose(flow, level, firsts.slice(0, -1), seconds.slice(0, -1));
    }
  }

  private survey(first: Tensor4D, second: Tensor4D): Level {
    const encode = (image: Tensor4D): Tensor4D =>
      tidy(() => this.encoder.call(mul(sub(image, smooth(image, DETAIL_RADIUS)), DETAIL_GAIN)));
    return tidy(() => ({
      frames: linearise(encode(first), encode(second)),
      contrasts: contrastsOf(first),
    }));
  }

  private improve(level: Level, flow: Tensor4D): Tensor4D {
    return tidy(() => {
      // Each iteration learns to improve whatever it is given, so no gradient passes between them.
      const before = fitFlow(detach(flow), level.contrasts);
      return this.propagation.call(level, before, stepFrom(level.frames, before));
    });
  }
}

/** Resizes a flow to the size of an image, and so into its pixels. */
function fitFlow(flow: Tensor4D, { shape: [, height, width] }: Tensor4D): Tensor4D {
  const ratios = [width / flow.shape[2], height / flow.shape[1]];
  return tidy(() =>
    interpolate(mul(flow, tensor(ratios, [2])), { size: [height, width], mode: 'bilinear' }),
  );
}

export const compactFlow = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'CompactFlow',
  options,
  create: (given) => new CompactFlow(given),
});

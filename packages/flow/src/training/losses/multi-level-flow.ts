/** The losses of the coarse-to-fine networks, which compare every level with the truth. */
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  abs,
  adaptiveAvgPool2d,
  adaptiveMaxPool2d,
  add,
  div,
  interpolate,
  mul,
  type Pair,
  pow,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

import type { Predictions } from '../../networks/flow-network.js';
import { pixelLengths } from '../../networks/parts/warp.js';
import { countedPixels, type FlowLoss, sumChannels } from './flow-loss.js';
import { addAll, levelOptions, weighLevels } from './levels.js';

/** Keeps the mean of a batch with no valid pixel at zero. */
const LEAST_COUNT = 1e-8;

const sharedOptions = z.strictObject({
  ...levelOptions,
  flowDiv: z.number().positive().optional(),
  maxFlow: z.number().positive().optional(),
  /** Sparse truth cannot be shrunk, so for it the predictions are enlarged instead. */
  resizeFlow: z.enum(['downsample', 'upsample']).default('downsample'),
  /** Whether each level predicts flow in its own pixels. */
  scaleAsLevel: z.boolean().default(false),
});

/** Gives one channel of cost for a field of errors. */
type Penalty = (error: Tensor4D) => Tensor4D;

class MultiLevelFlowLoss implements FlowLoss {
  private readonly options: z.output<typeof sharedOptions>;
  private readonly penalty: Penalty;

  constructor(options: z.output<typeof sharedOptions>, penalty: Penalty) {
    this.options = options;
    this.penalty = penalty;
  }

  call(predictions: Predictions, truth: Tensor4D, valid?: Tensor4D): Tensor {
    if (predictions.kind !== 'pyramid') {
      throw new LimpidError('this network refines one flow and has no levels. Use SequenceLoss.');
    }
    const { weights, maxFlow = Infinity, flowDiv = predictions.flowDiv } = this.options;
    if (flowDiv !== predictions.flowDiv) {
      throw new LimpidError(
        `the loss has flow_div ${flowDiv} and the network ${predictions.flowDiv}, so it would learn flow of the wrong length. Leave it out of the loss.`,
      );
    }

    return tidy(() => {
      const target = div(truth, flowDiv);
      const counted = valid && countedPixels(truth, valid, maxFlow);
      return weighLevels(predictions.flow, weights, (flows) =>
        this.levelLoss(flows, target, counted),
      );
    });
  }

  private levelLoss(flows: readonly Tensor4D[], truth: Tensor4D, counted?: Tensor4D): Tensor {
    const { resizeFlow, scaleAsLevel, reduction } = this.options;
    const [batch, height, width] = flows[0].shape;
    const [, fullHeight, fullWidth] = truth.shape;
    const shrinks = resizeFlow === 'downsample';
    const size: Pair = shrinks ? [height, width] : [fullHeight, fullWidth];

    const sized = shrinks ? adaptiveAvgPool2d(truth, size) : truth;
    const mask = counted && shrinks ? adaptiveMaxPool2d(counted, size) : counted;
    const target = scaleAsLevel
      ? mul(sized, tensor([width / fullWidth, height / fullHeight], [2]))
      : sized;

    const totals = flows.map((flow, index) => {
      const compared = shrinks ? flow : interpolate(flow, { size, mode: 'bilinear' });
      const cost = this.penalty(sub(compared, target));
      // MMFlow keeps a running sum, and so counts each prediction again with every later one.
      return mul(sum(mask ? mul(cost, mask) : cost), flows.length - index);
    });

    if (reduction === 'sum') {
      return div(addAll(totals), batch);
    }
    return div(addAll(totals), mask ? add(sum(mask), LEAST_COUNT) : batch * size[0] * size[1]);
  }
}

export const multiLevelEpe = defineComponent({
  kind: 'flow_loss',
  scope: 'mmflow',
  name: 'MultiLevelEPE',
  options: sharedOptions
    .extend({
      p: z.literal([1, 2]).default(2),
      q: z.number().positive().optional(),
      eps: z.number().positive().optional(),
    })
    .refine(
      ({ q, eps }) => (q === undefined) === (eps === undefined),
      'the robust form needs both q and eps.',
    ),

  create: ({ p, q, eps = 0, ...shared }) =>
    new MultiLevelFlowLoss(shared, (error) => {
      const length = p === 1 ? sumChannels(abs(error)) : pixelLengths(error);
      return q === undefined ? length : pow(add(length, eps), q);
    }),
});

export const multiLevelCharbonnier = defineComponent({
  kind: 'flow_loss',
  scope: 'mmflow',
  name: 'MultiLevelCharbonnierLoss',
  options: sharedOptions.extend({
    q: z.number().positive().default(0.2),
    eps: z.number().positive().default(0.01),
  }),

  create: ({ q, eps, ...shared }) =>
    new MultiLevelFlowLoss(shared, (error) => pow(add(sumChannels(square(error)), eps), q)),
});

/** Turns a network's predictions and the truth into the loss of one step. */
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  detach,
  div,
  maximum,
  mul,
  type Tensor,
  type Tensor4D,
  tidy,
  where,
} from '@limpid/ops';

import type { Predictions } from '../../networks/flow-network.js';
import type { FlowLoss, OcclusionLoss } from '../losses/flow-loss.js';
import { addAll } from '../losses/levels.js';

export interface Losses {
  /** A config that only tests needs none. */
  readonly flow: FlowLoss | undefined;
  readonly occlusion: OcclusionLoss | undefined;
}

/** A batch's ground truth, by the names of the samples' arrays. */
export interface Truth {
  readonly flow_gt: Tensor4D;
  readonly valid?: Tensor4D | undefined;
  readonly flow_bw_gt?: Tensor4D | undefined;
  readonly valid_bw?: Tensor4D | undefined;
  readonly occ_gt?: Tensor4D | undefined;
  readonly occ_bw_gt?: Tensor4D | undefined;
}

/** Scalars by the names that the log gives them. */
export type Terms = Record<string, Tensor> & { loss: Tensor };

/** Flow and occlusion are each averaged over the directions that are both predicted and known. */
export function supervise(predictions: Predictions, truth: Truth, losses: Losses): Terms {
  const { flow: flowLoss, occlusion: occlusionLoss } = losses;
  if (!flowLoss) {
    throw new LimpidError('training needs a loss. Give the model a flow_loss.');
  }
  const pyramids = predictions.kind === 'pyramid' ? predictions : undefined;
  if (occlusionLoss && !pyramids?.occlusion) {
    throw new LimpidError('the model has an occ_loss, but its network predicts no occlusion.');
  }

  return tidy(() => {
    const flows = [flowLoss.call(predictions, truth.flow_gt, truth.valid)];
    if (pyramids?.backwardFlow && truth.flow_bw_gt) {
      const backward = { ...pyramids, flow: pyramids.backwardFlow };
      flows.push(flowLoss.call(backward, truth.flow_bw_gt, truth.valid_bw));
    }

    const occlusions = [
      { logits: pyramids?.occlusion, known: truth.occ_gt },
      { logits: pyramids?.backwardOcclusion, known: truth.occ_bw_gt },
    ].flatMap(({ logits, known }) => (logits && known && occlusionLoss?.call(logits, known)) ?? []);

    const flow = average(flows);
    return occlusions.length > 0 ? balance(flow, average(occlusions)) : { loss: flow };
  });
}

function average(terms: readonly Tensor[]): Tensor {
  return div(addAll(terms), terms.length);
}

/** IRR scales the smaller loss up to the larger, by a ratio that it then treats as a constant. */
function balance(flow: Tensor, occlusion: Tensor): Terms {
  const larger = maximum(detach(flow), detach(occlusion));
  const raise = (term: Tensor): Tensor => {
    const value = detach(term);
    return mul(term, where(value, div(larger, value), 1));
  };
  return { loss: add(raise(flow), raise(occlusion)), loss_flow: flow, loss_occ: occlusion };
}

import { setImmediate as nextTurn } from 'node:timers/promises';

import type { PixelArray } from '@limpid/core/contracts';
import type { Progress } from '@limpid/core/inference';
import { toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import type { FlowField } from '@limpid/fileio/flow';
import { dispose, sigmoid, type Tensor4D } from '@limpid/ops';

import {
  enlargeFrame,
  planSizing,
  restoreFlow,
  restoreMap,
  type Sizing,
  toFlowField,
} from '../field/index.js';
import type {
  EstimateOptions,
  FlowEstimate,
  FlowNetwork,
  InputConvention,
  Stages,
} from '../networks/flow-network.js';
import { toNetworkInput } from './convention.js';

export interface PairOptions extends EstimateOptions {
  /** By default, the network's own. */
  readonly convention?: InputConvention | undefined;
  readonly signal?: AbortSignal | undefined;
  /** Called before each stage of the network's work. */
  readonly onProgress?: ((progress: Progress) => void) | undefined;
}

/** All at the size of the frames. Occlusion is a probability, of shape [height, width, 1]. */
export interface PairEstimate {
  readonly flow: FlowField;
  readonly backwardFlow?: FlowField | undefined;
  readonly occlusion?: PixelArray | undefined;
  readonly backwardOcclusion?: PixelArray | undefined;
}

/** Runs a network on two frames of any size, depth and channels, by its convention. */
export async function estimatePair(
  network: FlowNetwork,
  first: PixelArray,
  second: PixelArray,
  options: PairOptions = {},
): Promise<PairEstimate> {
  const { convention = network.convention } = options;
  const [height, width] = first.shape;
  if (second.shape[0] !== height || second.shape[1] !== width) {
    throw new LimpidError(
      `the frames are ${width} × ${height} and ${second.shape[1]} × ${second.shape[0]}. ` +
        'Flow needs two frames of one size.',
    );
  }

  const sizing = planSizing({ width, height }, convention);
  const inputs = [first, second].map((frame) =>
    toNetworkInput(enlargeFrame(toRgb(frame), sizing), convention),
  );
  const stages = network.stages(inputs[0], inputs[1], options);
  const estimate = await runStages(stages, options).finally(() => dispose(inputs));
  return readEstimate(estimate, sizing).finally(() => dispose(estimate));
}

async function runStages(stages: Stages, options: PairOptions): Promise<FlowEstimate> {
  const { signal, onProgress } = options;
  let stage = stages.next();

  while (!stage.done) {
    try {
      onProgress?.(stage.value);
      // Kernels block the thread, so this is when timers, requests and Ctrl-C get their turn.
      await nextTurn();
      signal?.throwIfAborted();
    } catch (error) {
      // Thrown from where the network is paused, so that it frees what it holds.
      stages.throw(error);
    }
    stage = stages.next();
  }
  return stage.value;
}

async function readEstimate(estimate: FlowEstimate, sizing: Sizing): Promise<PairEstimate> {
  const flowOf = async (flow: Tensor4D): Promise<FlowField> =>
    toFlowField(restoreFlow(await readFinite(flow), sizing));
  const occlusionOf = async (logits: Tensor4D): Promise<PixelArray> => {
    const chances = sigmoid(logits);
    return restoreMap(await readFinite(chances).finally(() => chances.dispose()), sizing);
  };

  const { flow, backwardFlow, occlusion, backwardOcclusion } = estimate;
  return {
    flow: await flowOf(flow),
    backwardFlow: backwardFlow && (await flowOf(backwardFlow)),
    occlusion: occlusion && (await occlusionOf(occlusion)),
    backwardOcclusion: backwardOcclusion && (await occlusionOf(backwardOcclusion)),
  };
}

async function readFinite(batch: Tensor4D): Promise<PixelArray> {
  const data = await batch.data<'float32'>();
  if (!data.every(Number.isFinite)) {
    throw new LimpidError(
      'the model gave flow that is not finite. Its weights are damaged, or its training diverged.',
    );
  }
  return { shape: batch.shape.slice(1), data };
}

import type { PixelArray } from '@limpid/core/contracts';
import type { Progress } from '@limpid/core/inference';
import { toBytes } from '@limpid/core/pixels';
import { loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { type BackendName, releaseIdleMemory, useBackend } from '@limpid/ops';

import { estimatePair, type PairEstimate } from './inference/estimate-pair.js';
import { flatten } from './inference/flatten.js';
import { Flow } from './inference/flow.js';
import { architectures } from './networks/architectures/index.js';
import { type FlowNetwork, MOST_ITERATIONS } from './networks/flow-network.js';
import { DEFAULT_MODEL, zoo } from './zoo.js';

export interface FlowEstimatorOptions {
  /** A name from `limpid models`, or a weights file. By default, the bundled model. */
  model?: string;
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
  /** Stops the download of a named model. */
  signal?: AbortSignal;
  /** Follows the download of a named model, in bytes. */
  onProgress?: (progress: Progress) => void;
}

export interface EstimateFlowOptions {
  /** How many times an iterative network refines the flow. By default, as its config says. */
  iters?: number;
  /** Leaves out backward flow and occlusion, which saves most of IRR-PWC's work. */
  flowOnly?: boolean;
  /** Stops the work before the network runs, or between two refinements. */
  signal?: AbortSignal;
  /** Called at the start, after each refinement, and at the end. */
  onProgress?: (progress: Progress) => void;
}

/** The flow from the first frame to the second, with what else the network gives. */
export interface EstimatedFlow extends Flow {
  /** From the second frame to the first. */
  readonly backward?: Flow | undefined;
  /** A grey image, white where a pixel of the first frame is hidden in the second. */
  readonly occlusion?: Image | undefined;
  readonly backwardOcclusion?: Image | undefined;
}

export interface FlowEstimator {
  /** Finds the motion between two frames of one size. Calls may overlap. */
  run(
    first: ImageSource,
    second: ImageSource,
    options?: EstimateFlowOptions,
  ): Promise<EstimatedFlow>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads an optical flow model, to run on any number of pairs of frames.
 *
 * @example
 * const estimator = await createFlowEstimator(); // or { model: './raft-small.pth' }
 * const flow = await estimator.run('frame1.png', 'frame2.png');
 * await flow.save('motion.flo');
 * estimator.dispose();
 */
export async function createFlowEstimator(
  options: FlowEstimatorOptions = {},
): Promise<FlowEstimator> {
  const { model = DEFAULT_MODEL, backend, threads, signal, onProgress } = options;
  await useBackend(backend, { threads });
  const source = await resolveModel(model, zoo, { signal, onProgress });
  const { network, architecture } = await loadNetwork(source, architectures);
  const lifetime = new AbortController();

  return {
    async run(first, second, runOptions = {}) {
      checkIterations(runOptions.iters, network, architecture.name);
      const signals = [lifetime.signal, runOptions.signal].filter((each) => each !== undefined);
      return estimate(network, [first, second], {
        ...runOptions,
        signal: AbortSignal.any(signals),
      });
    },
    dispose() {
      lifetime.abort(new LimpidError('the model has been disposed of. Create a new one.'));
      network.dispose();
      releaseIdleMemory();
    },
  };
}

function checkIterations(iters: number | undefined, network: FlowNetwork, name: string): void {
  if (iters === undefined) {
    return;
  }
  if (!network.isIterative) {
    throw new LimpidError(
      `${name} finds flow in one pass, so it takes no iters. RAFT, GMA and the bundled model do.`,
    );
  }
  if (!Number.isInteger(iters) || iters < 1 || iters > MOST_ITERATIONS) {
    throw new LimpidError(
      `iters must be a whole number from 1 to ${MOST_ITERATIONS}, not ${iters}`,
    );
  }
}

async function estimate(
  network: FlowNetwork,
  sources: readonly ImageSource[],
  { iters, flowOnly, signal, onProgress }: EstimateFlowOptions,
): Promise<EstimatedFlow> {
  const [first, second] = await Promise.all(
    sources.map(async (source) => flatten(await readImage(source))),
  );

  let total = 0;
  const report = (progress: Progress): void => {
    ({ total } = progress);
    onProgress?.(progress);
  };
  const options = { iters, flowOnly, signal, onProgress: report };
  const pair = await estimatePair(network, first, second, options);
  onProgress?.({ done: total, total });
  return present(pair);
}

function present(pair: PairEstimate): EstimatedFlow {
  const { flow, backwardFlow, occlusion, backwardOcclusion } = pair;
  const toImage = (map: PixelArray): Image =>
    new Image({ width: flow.width, height: flow.height, channels: 1, data: toBytes(map).data });

  return Object.assign(new Flow(flow), {
    backward: backwardFlow && new Flow(backwardFlow),
    occlusion: occlusion && toImage(occlusion),
    backwardOcclusion: backwardOcclusion && toImage(backwardOcclusion),
  });
}

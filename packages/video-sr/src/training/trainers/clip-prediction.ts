/** What a video model gives for a sample that is to be scored. */
import {
  arrayOf,
  type DataPreprocessor,
  type DataSample,
  type PixelArray,
} from '@limpid/core/contracts';
import { framesOf, isClip, orient, type Orientation, stackFrames } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, narrow, pad, type Tensor4D, tidy } from '@limpid/ops';
import { checkFit, tensorOf } from '@limpid/sr/training';

import {
  type FrameRange,
  type RecurrentNetwork,
  WindowNetwork,
} from '../../networks/video-network.js';

export interface PredictionOptions {
  /** Plays the clip forwards and then backwards as one, and averages each frame's two results. */
  readonly mirrors?: boolean;
  /** Gives only the middle frame, as it does anyway where the ground truth is one frame. */
  readonly isCentreOnly?: boolean;
  /** Averages the results for the eight flips and turns, and perhaps for both directions of time. */
  readonly ensemble?: 'space' | 'space-time' | undefined;
}

type Network = RecurrentNetwork | WindowNetwork;

/** One run of the network. `targets` has the frame of `pred` that each of its frames adds to. */
interface Pass {
  readonly frames: readonly PixelArray[];
  readonly targets: readonly (number | undefined)[];
  readonly orientation: Orientation;
}

const ORIENTATIONS: readonly Orientation[] = [false, true].flatMap((transpose) =>
  [false, true].flatMap((flipVertical) =>
    [false, true].map((flipHorizontal) => ({ flipHorizontal, flipVertical, transpose })),
  ),
);

/** Gives the sample with `pred` as a clip, and with the `img` and `gt` of just those frames. */
export async function predictClip(
  network: Network,
  sample: DataSample,
  preprocessor: DataPreprocessor,
  options: PredictionOptions,
): Promise<DataSample> {
  const given = framesOf(arrayOf(sample, 'img'));
  const truth = 'gt' in sample.arrays ? framesOf(sample.arrays.gt) : undefined;
  const { frames, mirrors } = withoutMirror(network, given, truth, options);
  const only = onlyFrame(network, frames.length, truth?.length, options);

  const targets = frames.map((_, index) =>
    only === undefined ? index : index === only ? 0 : undefined,
  );
  const mean = new RunningMean(only === undefined ? frames.length : 1);
  for (const pass of passesOf(frames, targets, mirrors, options)) {
    await runPass(network, pass, sample, preprocessor, mean);
  }

  const pred = mean.result();
  const pick = (pixels: PixelArray): PixelArray =>
    only !== undefined && isClip(pixels) && pixels.shape[0] > 1
      ? stackFrames([framesOf(pixels)[only]])
      : pixels;
  const arrays = Object.fromEntries(
    Object.entries(sample.arrays).map(([key, pixels]) => [key, pick(pixels)]),
  );
  if (truth) {
    checkFit(pred.shape, [framesOf(arrays.gt).length, ...truth[0].shape], [sample]);
  }
  return { arrays: { ...arrays, pred }, meta: sample.meta };
}

export function checkWindow({ frames }: WindowNetwork, given: number, targets = 1): void {
  if (given !== frames || targets !== 1) {
    throw new LimpidError(
      `the network restores one frame from a window of ${frames}, but the dataset gives ${given} frames and the ground truth of ${targets}. Use a dataset of windows, with the network's number of frames.`,
    );
  }
}

/** MMagic's pipelines for Vimeo-90K mirror the input themselves, and leave the ground truth. */
function withoutMirror(
  network: Network,
  frames: readonly PixelArray[],
  truth: readonly PixelArray[] | undefined,
  { mirrors = false }: PredictionOptions,
): { frames: readonly PixelArray[]; mirrors: boolean } {
  const half = frames.slice(0, frames.length / 2);
  const isMirrored =
    network.kind === 'recurrent' &&
    truth?.length === 1 &&
    frames.length % 2 === 0 &&
    half.every(({ data }, index) => {
      const twin = frames[frames.length - 1 - index].data;
      return data.every((value, place) => value === twin[place]);
    });
  return isMirrored ? { frames: half, mirrors: true } : { frames, mirrors };
}

function onlyFrame(
  network: Network,
  length: number,
  targets: number | undefined,
  { isCentreOnly }: PredictionOptions,
): number | undefined {
  if (network instanceof WindowNetwork) {
    checkWindow(network, length, targets);
    return network.centre;
  }
  return isCentreOnly || targets === 1 ? Math.floor(length / 2) : undefined;
}

function passesOf(
  frames: Pass['frames'],
  targets: Pass['targets'],
  mirrors: boolean,
  { ensemble }: PredictionOptions,
): Pass[] {
  const backwards = { frames: frames.toReversed(), targets: targets.toReversed() };
  const forwards = mirrors
    ? { frames: [...frames, ...backwards.frames], targets: [...targets, ...backwards.targets] }
    : { frames, targets };

  // A mirrored clip is its own reverse.
  const orders = ensemble === 'space-time' && !mirrors ? [forwards, backwards] : [forwards];
  const orientations = ensemble ? ORIENTATIONS : [{}];
  return orders.flatMap((order) => orientations.map((orientation) => ({ ...order, orientation })));
}

async function runPass(
  network: Network,
  { frames, targets, orientation }: Pass,
  sample: DataSample,
  preprocessor: DataPreprocessor,
  mean: RunningMean,
): Promise<void> {
  const range = {
    start: targets.findIndex((target) => target !== undefined),
    end: targets.findLastIndex((target) => target !== undefined) + 1,
  };
  const clip: Tensor4D[] = [];

  try {
    for (const frame of frames) {
      const single = { arrays: { img: orient(frame, orientation) }, meta: sample.meta };
      clip.push(tensorOf(preprocessor.toBatch([single]), 'img'));
    }

    let index = range.start;
    for (const output of restore(network, clip, range)) {
      if (output) {
        const target = targets[index++];
        const [pixels] = await preprocessor
          .toPixels(output, { tensors: {}, samples: [sample] })
          .finally(() => output.dispose());
        if (target !== undefined) {
          mean.add(target, orient(pixels, inverseOf(orientation)));
        }
      }
    }
  } finally {
    dispose(clip);
  }
}

function restore(
  network: Network,
  clip: readonly Tensor4D[],
  range: FrameRange,
): Iterable<Tensor4D | undefined> {
  return network instanceof WindowNetwork
    ? [restoreWindow(network, clip)]
    : network.stream(clip, range);
}

/** Pads the frames to a size that the network divides, and cuts that off the result. */
function restoreWindow(network: WindowNetwork, window: readonly Tensor4D[]): Tensor4D {
  const [, height, width] = window[0].shape;
  const { sizeMultiple } = network;
  const [down, right] = [height, width].map(
    (side) => Math.ceil(side / sizeMultiple) * sizeMultiple - side,
  );

  return tidy(() => {
    const padded = window.map((frame) => pad(frame, [0, right, 0, down], { mode: 'replicate' }));
    const output = network.call(padded);
    const scale = output.shape[1] / (height + down);
    return narrow(narrow(output, 1, 0, height * scale), 2, 0, width * scale);
  });
}

/** The flips come before the transposition, so undoing it swaps their axes. */
function inverseOf({ flipHorizontal, flipVertical, transpose }: Orientation): Orientation {
  return transpose
    ? { flipHorizontal: flipVertical, flipVertical: flipHorizontal, transpose }
    : { flipHorizontal, flipVertical };
}

/** The mean of each frame of a clip, held once however many results are added. */
class RunningMean {
  private readonly counts: number[];
  private clip: PixelArray | undefined;

  constructor(frames: number) {
    this.counts = Array.from({ length: frames }, () => 0);
  }

  add(index: number, { shape, data }: PixelArray): void {
    const { length } = this.counts;
    this.clip ??= { shape: [length, ...shape], data: new Float32Array(length * data.length) };
    const mean = this.clip.data.subarray(index * data.length, (index + 1) * data.length);
    const share = 1 / ++this.counts[index];
    for (let i = 0; i < data.length; i++) {
      mean[i] += (data[i] - mean[i]) * share;
    }
  }

  result(): PixelArray {
    return this.clip!;
  }
}

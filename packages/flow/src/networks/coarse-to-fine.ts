import type { Component } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { interpolate, mul, type Tensor4D } from '@limpid/ops';
import type { z } from 'zod';

import {
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
} from './flow-network.js';
import { type ByLevel, mapLevels } from './parts/levels.js';

/** What the official test pipelines resize to, even for a network that could do with less. */
export const USUAL_MULTIPLE = 64;

/** How MMFlow prepares the frames of all but RAFT, and so how the published weights expect them. */
export function resizingConvention(decoding: Decoding): InputConvention {
  const sizeMultiple = Math.max(USUAL_MULTIPLE, decoding.reduction, multipleOf(decoding));
  return {
    channelOrder: 'bgr',
    range: [0, 1],
    sizing: 'resize',
    sizeMultiple,
    smallestSide: sizeMultiple,
  };
}

/** Training crops reach a network without being sized for it. */
export function checkSides({ shape: [, height, width] }: Tensor4D, multiple: number): void {
  if (height % multiple !== 0 || width % multiple !== 0) {
    throw new LimpidError(
      `the network needs frames whose sides are multiples of ${multiple}, not ${width}×${height}. ` +
        'Crop or resize them to fit.',
    );
  }
}

export function resizeTo(x: Tensor4D, { shape }: Tensor4D): Tensor4D {
  const [, height, width] = shape;
  const fits = x.shape[1] === height && x.shape[2] === width;
  return fits ? x : interpolate(x, { size: [height, width], mode: 'bilinear' });
}

/** What the code round a decoder must know of it. */
export interface Decoding {
  /** From coarse to fine. */
  readonly levels: readonly string[];
  /** Its flows are pixels of the whole frame, divided by this. */
  readonly flowDiv: number;
  /** The frame's side over the coarsest level's. */
  readonly reduction: number;
  /** What the frame's sides must be multiples of, if not the reduction. */
  readonly multiple?: number;
}

/** The frame's side over that of one of a decoder's levels. */
export function reductionAt({ levels, reduction }: Decoding, level: string): number {
  return reduction / 2 ** levels.indexOf(level);
}

/** The decoding of a network whose last stage is `last`, for frames that suit every stage. */
export function stacked(last: Decoding, ...earlier: Decoding[]): Decoding {
  return { ...last, multiple: Math.max(...[last, ...earlier].map(multipleOf)) };
}

export function multipleOf({ reduction, multiple = reduction }: Decoding): number {
  return multiple;
}

/** A network that predicts a flow at each level of a pyramid, and enlarges the finest. */
export abstract class CoarseToFineNetwork extends FlowNetwork {
  abstract readonly decoding: Decoding;

  /** The flow at each level. Call it inside `tidy`. */
  abstract decode(first: Tensor4D, second: Tensor4D): ByLevel;

  predictAll(first: Tensor4D, second: Tensor4D): Predictions {
    checkSides(first, multipleOf(this.decoding));
    const flows = this.supervised(first, second);
    const flow = mapLevels(Object.keys(flows), (level) => [flows[level]]);
    return { kind: 'pyramid', flowDiv: this.decoding.flowDiv, flow };
  }

  /** The flows that the loss is to see. */
  protected supervised(first: Tensor4D, second: Tensor4D): ByLevel {
    return this.decode(first, second);
  }

  protected forward(first: Tensor4D, second: Tensor4D): FlowEstimate {
    const { levels, flowDiv } = this.decoding;
    checkSides(first, multipleOf(this.decoding));
    const finest = this.decode(first, second)[levels.at(-1)!];
    return { flow: resizeTo(mul(finest, flowDiv), first) };
  }
}

/** A network's component, which needs no registry to be built. */
export interface NetworkComponent<Options = unknown> extends Component<'network', Options> {
  create(options: Options): FlowNetwork;
}

export function defineNetwork<Options>(
  name: string,
  options: z.ZodType<Options>,
  create: (options: Options) => FlowNetwork,
): NetworkComponent<Options> {
  return { kind: 'network', scope: 'mmflow', name, options, create };
}

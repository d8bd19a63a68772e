import { defineComponent } from '@limpid/core/registry';
import type { Preparation } from '@limpid/engine/runner';
import { CompactFlow, toNetworkValues } from '@limpid/flow/networks';
import {
  concat,
  dispose,
  reshape,
  split,
  type Tensor4D,
  tidy,
  withoutGradients,
} from '@limpid/ops';
import { CompactResNet } from '@limpid/sr/networks';
import { z } from 'zod';

import { type Clip, type FrameRange, RecurrentNetwork } from '../video-network.js';
import { type Estimate, Merge } from './merge.js';

export const options = z.strictObject({
  numFeat: z.int().positive().default(32),
  numBlock: z.int().positive().default(3),
  upscale: z.int().positive().default(4),
  imageFeat: z.int().positive().default(48),
  imageBlock: z.int().positive().default(8),
  /** What training takes the two frozen parts from. `null` leaves them to `load_from`. */
  imagePretrained: z.string().min(1).nullable().default('limpid-x4'),
  flowPretrained: z.string().min(1).nullable().default('limpid-flow'),
});

export type CompactVSROptions = z.input<typeof options>;

const FROZEN = ['image', 'flow'] as const;

/** The flow from one frame of a clip to the one before or after it. */
type Motion = (from: number, to: number) => Tensor4D;

/**
 * The network of the bundled model, shaped to train in under an hour on a CPU. A trained image
 * network enlarges each frame, and a pass in each direction then merges into it what its neighbours
 * saw. Only the merging is learned, so a lone frame gets just what the image network gives.
 */
export class CompactVSR extends RecurrentNetwork {
  readonly image: CompactResNet;
  readonly flow = new CompactFlow();
  private readonly backwardMerge: Merge;
  private readonly forwardMerge: Merge;
  private readonly pretrained: Readonly<Record<(typeof FROZEN)[number], string | null>>;

  constructor(given: CompactVSROptions = {}) {
    super();
    const { numFeat, numBlock, upscale, imageFeat, imageBlock, ...files } = options.parse(given);
    this.image = new CompactResNet({ numFeat: imageFeat, numBlock: imageBlock, upscale });
    this.backwardMerge = new Merge(numFeat, numBlock, upscale);
    this.forwardMerge = new Merge(numFeat, numBlock, upscale);
    this.pretrained = { image: files.imagePretrained, flow: files.flowPretrained };

    for (const part of FROZEN) {
      this[part].namedParameters().forEach((parameter) => (parameter.trainable = false));
    }
  }

  override async loadParts(run: Pick<Preparation, 'loadWeights'>): Promise<void> {
    for (const part of FROZEN) {
      const checkpoint = this.pretrained[part];
      if (checkpoint !== null) {
        await run.loadWeights(this[part], { checkpoint });
      }
    }
  }

  stream(clip: Clip, wanted: FrameRange): Generator<Tensor4D | undefined, void, void> {
    return this.passes(clip, wanted, (from, to) => this.estimateFlow(clip[from], clip[to]));
  }

  protected forward(clip: Clip): Tensor4D[] {
    const all = { start: 0, end: clip.length };
    const steps =
      this.training && clip.length > 1
        ? this.passes(clip, all, this.batchedMotion(clip))
        : this.stream(clip, all);
    return [...steps].filter((frame) => frame !== undefined);
  }

  private *passes(
    clip: Clip,
    { start, end }: FrameRange,
    motion: Motion,
  ): Generator<Tensor4D | undefined, void, void> {
    const estimates: Estimate[] = [];
    const merge = (step: Merge, index: number, from: number): void => {
      const [own, neighbour] = [estimates[index], estimates[from]];
      estimates[index] = tidy(() =>
        step.call({ frame: clip[index], image: own.image, neighbour, flow: motion(index, from) }),
      );
      dispose(own, neighbour.features);
      estimates[from] = { image: neighbour.image };
    };

    try {
      for (let index = clip.length - 1; index >= 0; index--) {
        estimates[index] = { image: withoutGradients(() => this.image.call(clip[index])) };
        if (index < clip.length - 1) {
          merge(this.backwardMerge, index, index + 1);
        }
        yield undefined;
      }

      // The forward pass starts afresh, since the two passes' features mean different things.
      dispose(estimates[0].features);
      estimates[0] = { image: estimates[0].image };

      for (let index = 0; index < end; index++) {
        if (index > 0) {
          merge(this.forwardMerge, index, index - 1);
          dispose(estimates[index - 1]);
        }
        // The next frame still reads this one, so the caller gets a handle of its own.
        const { image } = estimates[index];
        yield index >= start ? reshape(image, image.shape) : undefined;
      }
    } finally {
      dispose(estimates);
    }
  }

  /** On small training crops, one call for all pairs takes a fraction of the time of one for each. */
  private batchedMotion(clip: Clip): Motion {
    const [earlier, later] = [clip.slice(0, -1), clip.slice(1)];
    const both = this.estimateFlow(
      concat([...earlier, ...later], 0),
      concat([...later, ...earlier], 0),
    );
    const flows = split(both, 2 * earlier.length, 0);
    return (from, to) => flows[to > from ? from : earlier.length + to];
  }

  private estimateFlow(from: Tensor4D, to: Tensor4D): Tensor4D {
    const prepare = (frame: Tensor4D): Tensor4D => toNetworkValues(frame, this.flow.convention, 1);
    return withoutGradients(() => tidy(() => this.flow.call(prepare(from), prepare(to)).flow));
  }
}

export const compactVSR = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'CompactVSR',
  options,
  create: (given) => new CompactVSR(given),
});

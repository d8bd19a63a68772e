import { Conv2d, type Layer, LeakyReLU, Sequential } from '@limpid/core/nn';
import { defineComponent, unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { SPyNet } from '@limpid/flow/networks';
import { add, dispose, interpolate, type Tensor4D, tidy, zeros } from '@limpid/ops';
import { z } from 'zod';

import { SLOPE } from '../parts/leaky.js';
import { HEAD_SCALE, UpsamplingHead } from '../parts/upsampling-head.js';
import { type Clip, type FrameRange, RecurrentNetwork } from '../video-network.js';
import { ClipMotion } from './clip-motion.js';
import { flowWeights, loadFlowWeights, type WeightsLoader } from './flow-weights.js';
import { DEFORM_GROUPS, SecondOrderAlignment } from './second-order-alignment.js';
import { checkClip, restoreAll, type Steps } from './steps.js';
import { Trunk } from './trunk.js';

export const BRANCHES = ['backward_1', 'forward_1', 'backward_2', 'forward_2'] as const;
const COLOURS = 3;
/** In feature extraction, and again in reconstruction. */
const OUTER_BLOCKS = 5;

const design = {
  // Two states side by side must divide into the groups.
  midChannels: z
    .int()
    .positive()
    .multipleOf(DEFORM_GROUPS / 2)
    .default(64),
  numBlocks: z.int().positive().default(7),
  maxResidueMagnitude: z.number().nonnegative().default(10),
  /** With `false`, the result has the size of the input, as for deblurring. */
  isLowResInput: z.boolean().default(true),
  /** Upstream moves the features of longer clips from the GPU to the CPU. It changes no result. */
  cpuCacheLength: unused,
};

export const options = z.strictObject({ ...design, spynetPath: flowWeights });

export type BasicVSRPlusPlusOptions = z.input<typeof options>;

/** For each frame: its own features, and then the state of each branch that has passed it. */
type Grid = Tensor4D[][];

/**
 * BasicVSR++ (Chan et al., 2022). Four branches cross the clip in turn, backward and forward, and each
 * sees those before it. A step aligns the branch's last two states by a deformable convolution.
 */
export class BasicVSRPlusPlus extends RecurrentNetwork {
  readonly spynet = new SPyNet();
  private readonly featExtract: Layer;
  private readonly deformAlign = new Map<string, SecondOrderAlignment>();
  private readonly backbone = new Map<string, Trunk>();
  private readonly reconstruction: Trunk;
  private readonly head: UpsamplingHead;
  private readonly keepsSize: boolean;
  private readonly spynetPath: string | null | undefined;

  constructor(given: BasicVSRPlusPlusOptions = {}) {
    super();
    const {
      midChannels: width,
      numBlocks,
      maxResidueMagnitude,
      isLowResInput,
      spynetPath,
    } = options.parse(given);
    this.keepsSize = !isLowResInput;
    this.spynetPath = spynetPath;

    this.featExtract = isLowResInput ? new Trunk(COLOURS, width, OUTER_BLOCKS) : shrinking(width);
    for (const [index, branch] of BRANCHES.entries()) {
      this.deformAlign.set(branch, new SecondOrderAlignment(width, maxResidueMagnitude));
      this.backbone.set(branch, new Trunk((index + 2) * width, width, numBlocks));
    }
    this.reconstruction = new Trunk((BRANCHES.length + 1) * width, width, OUTER_BLOCKS);
    this.head = new UpsamplingHead(width);
  }

  *stream(clip: Clip, wanted: FrameRange): Steps {
    checkClip(clip, wanted);
    const shrunk = this.keepsSize ? tidy(() => clip.map(shrink)) : undefined;
    const motion = new ClipMotion(this.spynet, shrunk ?? clip);
    const grid: Grid = clip.map(() => []);

    try {
      for (const [index, frame] of clip.entries()) {
        grid[index].push(this.featExtract.call(frame));
        yield undefined;
      }

      const last = BRANCHES.length - 1;
      for (let branch = 0; branch < last; branch++) {
        const order = branch % 2 === 0 ? [...clip.keys()].reverse() : clip.keys();
        for (const index of order) {
          this.advance(branch, index, grid, motion);
          if (branch === last - 1) {
            release(grid, index, wanted);
          }
          yield undefined;
        }
      }

      for (let index = 0; index < wanted.end; index++) {
        this.advance(last, index, grid, motion);
        dispose(grid[index - 2]);
        yield this.finish(clip[index], grid[index], index >= wanted.start);
      }
    } finally {
      dispose(grid, shrunk);
      motion.dispose();
    }
  }

  override loadParts(run: WeightsLoader): Promise<void> {
    return loadFlowWeights(this.spynet, this.spynetPath, run);
  }

  protected forward(clip: Clip): Tensor4D[] {
    return restoreAll(this, clip);
  }

  protected override fields(): Iterable<readonly [string, unknown]> {
    return UpsamplingHead.spliceInto(super.fields());
  }

  /** Adds a branch's state at one frame to the grid. */
  private advance(branch: number, index: number, grid: Grid, motion: ClipMotion): void {
    const name = BRANCHES[branch];
    const back = name.startsWith('backward') ? 1 : -1;
    const [last, beforeLast] = [index + back, index + 2 * back].map((from) =>
      from in grid
        ? { state: grid[from][branch + 1], flow: motion.between(from - back, from) }
        : undefined,
    );

    const seen = grid[index];
    const state = tidy(() => {
      const aligned = last
        ? this.deformAlign.get(name)!.align(seen[0], last, beforeLast)
        : zeros(seen[0].shape);
      return add(aligned, this.backbone.get(name)!.call([...seen, aligned]));
    });
    seen.push(state);
  }

  /** Draws a frame if it is wanted, and frees all of its features but the last branch's state. */
  private finish(frame: Tensor4D, features: Tensor4D[], isWanted: boolean): Tensor4D | undefined {
    return tidy(() => {
      const merged = isWanted ? this.reconstruction.call(features) : undefined;
      dispose(features.slice(0, -1));
      return merged && this.head.call(merged, frame);
    });
  }
}

/** Once the last backward branch has reached `index`, no one reads the frames past the wanted. */
function release(grid: Grid, index: number, { end }: FrameRange): void {
  if (index >= end) {
    dispose(grid[index].slice(0, -1));
  }
  if (index + 2 >= end) {
    dispose(grid[index + 2]);
  }
}

function shrinking(width: number): Sequential {
  return new Sequential([
    new Conv2d(COLOURS, width, 3, { stride: 2 }),
    new LeakyReLU(SLOPE),
    new Conv2d(width, width, 3, { stride: 2 }),
    new LeakyReLU(SLOPE),
    new Trunk(width, width, OUTER_BLOCKS),
  ]);
}

function shrink(frame: Tensor4D): Tensor4D {
  const [, height, width] = frame.shape;
  if (height % HEAD_SCALE !== 0 || width % HEAD_SCALE !== 0) {
    throw new LimpidError(
      `BasicVSR++ with is_low_res_input: false needs sides that are multiples of ${HEAD_SCALE}, ` +
        `not ${width}×${height}. Crop or pad the frames.`,
    );
  }
  return interpolate(frame, { scale: 1 / HEAD_SCALE, mode: 'bicubic' });
}

export const basicVsrPlusPlus = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'BasicVSRPlusPlus',
  options,
  create: (given) => new BasicVSRPlusPlus(given),
});

export const mmagicBasicVsrPlusPlus = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'BasicVSRPlusPlusNet',
  // The name before MMEditing 1.0.
  aliases: ['BasicVSRPlusPlus'],
  options: z.strictObject({ ...design, spynetPretrained: flowWeights }),
  create: ({ spynetPretrained, ...given }) =>
    new BasicVSRPlusPlus({ ...given, spynetPath: spynetPretrained }),
});

import { Conv2d } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { SPyNet } from '@limpid/flow/networks';
import { dispose, flowWarp, type Tensor4D, tidy, zeros } from '@limpid/ops';
import { z } from 'zod';

import { LEAKY } from '../parts/leaky.js';
import { UpsamplingHead } from '../parts/upsampling-head.js';
import { type Clip, type FrameRange, RecurrentNetwork } from '../video-network.js';
import { ClipMotion } from './clip-motion.js';
import { flowWeights, loadFlowWeights, type WeightsLoader } from './flow-weights.js';
import { checkClip, restoreAll, type Steps } from './steps.js';
import { Trunk } from './trunk.js';

const COLOURS = 3;

const options = z.strictObject({
  numFeat: z.int().positive().default(64),
  numBlock: z.int().positive().default(15),
  spynetPath: flowWeights,
});

export type BasicVSROptions = z.input<typeof options>;

/**
 * BasicVSR (Chan et al., 2021). One state is carried backward along the clip and another forward,
 * each warped by the flow at every step, and a frame is drawn from the two. It has BasicSR's keys.
 */
export class BasicVSR extends RecurrentNetwork {
  readonly spynet = new SPyNet();
  private readonly backwardTrunk: Trunk;
  private readonly forwardTrunk: Trunk;
  private readonly fusion: Conv2d;
  private readonly head: UpsamplingHead;
  private readonly width: number;
  private readonly spynetPath: string | null | undefined;

  constructor(given: BasicVSROptions = {}) {
    super();
    const { numFeat, numBlock, spynetPath } = options.parse(given);
    this.backwardTrunk = new Trunk(COLOURS + numFeat, numFeat, numBlock);
    this.forwardTrunk = new Trunk(COLOURS + numFeat, numFeat, numBlock);
    this.fusion = new Conv2d(2 * numFeat, numFeat, 1, LEAKY);
    this.head = new UpsamplingHead(numFeat);
    this.width = numFeat;
    this.spynetPath = spynetPath;
  }

  *stream(clip: Clip, wanted: FrameRange): Steps {
    checkClip(clip, wanted);
    const motion = new ClipMotion(this.spynet, clip);
    const backward: Tensor4D[] = [];
    const forward: Tensor4D[] = [];

    const advance = (trunk: Trunk, states: Tensor4D[], to: number, from: number): void => {
      const frame = clip[to];
      const flow = from in states ? motion.between(to, from) : undefined;
      states[to] = tidy(() =>
        trunk.call([frame, flow ? flowWarp(states[from], flow) : this.emptyState(frame)]),
      );
    };

    try {
      for (let index = clip.length - 1; index >= wanted.start; index--) {
        advance(this.backwardTrunk, backward, index, index + 1);
        if (index + 1 >= wanted.end) {
          dispose(backward[index + 1]);
        }
        yield undefined;
      }

      for (let index = 0; index < wanted.end; index++) {
        advance(this.forwardTrunk, forward, index, index - 1);
        dispose(forward[index - 1]);
        yield index < wanted.start
          ? undefined
          : this.draw(clip[index], backward[index], forward[index]);
      }
    } finally {
      dispose(backward, forward);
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

  private emptyState({ shape: [batch, height, width] }: Tensor4D): Tensor4D {
    return zeros([batch, height, width, this.width]);
  }

  /** It is the last to read the backward state, and frees it. */
  private draw(frame: Tensor4D, backward: Tensor4D, forward: Tensor4D): Tensor4D {
    return tidy(() => {
      const fused = this.fusion.call([backward, forward]);
      backward.dispose();
      return this.head.call(fused, frame);
    });
  }
}

export const basicVsr = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'BasicVSR',
  options,
  create: (given) => new BasicVSR(given),
});

/** The same network, with MMagic's names for its arguments. */
export const mmagicBasicVsr = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'BasicVSRNet',
  options: z.strictObject({
    midChannels: z.int().positive().default(64),
    numBlocks: z.int().positive().default(30),
    spynetPretrained: flowWeights,
  }),
  create: ({ midChannels, numBlocks, spynetPretrained }) =>
    new BasicVSR({ numFeat: midChannels, numBlock: numBlocks, spynetPath: spynetPretrained }),
});

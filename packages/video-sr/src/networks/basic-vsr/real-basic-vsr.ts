import { type AnyModule, Conv2d, Sequential } from '@limpid/core/nn';
import { defineComponent, unused } from '@limpid/core/registry';
import { abs, add, dispose, mean, type Tensor4D, tidy, withoutGradients } from '@limpid/ops';
import { z } from 'zod';

import { type Clip, type FrameRange, RecurrentNetwork } from '../video-network.js';
import { BasicVSR } from './basic-vsr.js';
import { flowWeights, type WeightsLoader } from './flow-weights.js';
import { checkClip, restoreAll, type Steps } from './steps.js';
import { Trunk } from './trunk.js';

const COLOURS = 3;
const MOST_CLEANINGS = 3;
const WHITE = 255;

export const options = z.strictObject({
  midChannels: z.int().positive().default(64),
  numPropagationBlocks: z.int().positive().default(20),
  numCleaningBlocks: z.int().positive().default(20),
  /** Cleaning stops after a pass that changes the clip by less than this on average, out of 255. */
  dynamicRefineThres: z.number().nonnegative().default(WHITE),
  spynetPretrained: flowWeights,
  isFixCleaning: z.boolean().default(false),
  /** Upstream can clean a frame at a time to save memory, with the same result. This always does. */
  isSequentialCleaning: unused,
});

export type RealBasicVSROptions = z.input<typeof options>;

/**
 * RealBasicVSR (Chan et al., 2022). It cleans each frame first, so that BasicVSR does not carry noise
 * and compression artefacts along the clip. Its flow estimator is never trained.
 */
export class RealBasicVSR extends RecurrentNetwork {
  private readonly imageCleaning: Sequential;
  readonly basicvsr: BasicVSR;
  private readonly threshold: number;

  constructor(given: RealBasicVSROptions = {}) {
    super();
    const { midChannels, ...settings } = options.parse(given);
    this.imageCleaning = new Sequential([
      new Trunk(COLOURS, midChannels, settings.numCleaningBlocks),
      new Conv2d(midChannels, COLOURS, 3),
    ]);
    this.basicvsr = new BasicVSR({
      numFeat: midChannels,
      numBlock: settings.numPropagationBlocks,
      spynetPath: settings.spynetPretrained,
    });
    this.threshold = settings.dynamicRefineThres / WHITE;

    freeze(this.basicvsr.spynet);
    if (settings.isFixCleaning) {
      freeze(this.imageCleaning);
    }
  }

  /** The frames that `basicvsr` is given, which training supervises too. */
  clean(clip: Clip): Tensor4D[] {
    return tidy(() => {
      const cleaned: Tensor4D[] = [];
      Array.from(this.cleanInto(cleaned, clip));
      return cleaned;
    });
  }

  *stream(clip: Clip, wanted: FrameRange): Steps {
    checkClip(clip, wanted);
    const cleaned: Tensor4D[] = [];
    try {
      yield* this.cleanInto(cleaned, clip);
      yield* this.basicvsr.stream(cleaned, wanted);
    } finally {
      dispose(cleaned);
    }
  }

  override loadParts(run: WeightsLoader): Promise<void> {
    return this.basicvsr.loadParts(run);
  }

  protected forward(clip: Clip): Tensor4D[] {
    return restoreAll(this, clip);
  }

  /** Fills `cleaned`, which the caller owns whether or not the work is finished. */
  private *cleanInto(cleaned: Tensor4D[], clip: Clip): Steps {
    for (let pass = 0; pass < MOST_CLEANINGS; pass++) {
      let change = 0;
      for (const index of clip.keys()) {
        const previous = cleaned.at(index);
        cleaned[index] = tidy(() => {
          const frame = previous ?? clip[index];
          const residue = this.imageCleaning.call(frame);
          change += withoutGradients(() => mean(abs(residue)).dataSync()[0]);
          return add(frame, residue);
        });
        dispose(previous);
        yield undefined;
      }
      if (change / clip.length < this.threshold) {
        return;
      }
    }
  }
}

function freeze(module: AnyModule): void {
  for (const parameter of module.namedParameters().values()) {
    parameter.trainable = false;
  }
}

export const realBasicVsr = defineComponent({
  kind: 'network',
  scope: 'mmagic',
  name: 'RealBasicVSRNet',
  options,
  create: (given) => new RealBasicVSR(given),
});

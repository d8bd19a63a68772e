import type { DataSample, Loss } from '@limpid/core/contracts';
import type { Module } from '@limpid/core/nn';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import type { NetworkSource, Preparation, TrainStep } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { detach, dispose, keep, mean, type Tensor4D, withoutGradients } from '@limpid/ops';
import {
  type Adversary,
  type Example,
  GanTrainer,
  type Generated,
  PixelTrainer,
  type Terms,
  type TrainerParts,
} from '@limpid/sr/training';

import type { GuidedExample } from './example-maker.js';
import { alignedLoss } from './losses/aligned-loss.js';
import { artifactLoss } from './losses/artifact-loss.js';
import { negativeLoss } from './losses/negative-loss.js';

/** What HGGT's recipes add to ordinary training. */
export interface Additions {
  readonly artifact: Loss | undefined;
  readonly negative: Loss | undefined;
  /** With it, the pixel loss is taken after aligning the output to its target. */
  readonly locator: NetworkSource | undefined;
}

/** Any of the additions can go with a discriminator or without, so the base class is chosen here. */
export function createGuidedTrainer(
  parts: TrainerParts,
  adversary: Adversary | undefined,
  additions: Additions,
): PixelTrainer {
  const Base = (adversary ? GanTrainer : PixelTrainer) as new (
    parts: TrainerParts,
    adversary?: Adversary,
  ) => PixelTrainer;
  const { artifact, negative } = additions;
  const distance = parts.pixelLoss;

  const locator = additions.locator?.build();
  // The pair that the pixel loss last saw, for the locator's own update.
  const compared: Tensor4D[] = [];
  const pixelLoss: Loss | undefined =
    locator && distance
      ? {
          call(output: Tensor4D, target: Tensor4D) {
            compared.push(keep(detach(output)), keep(detach(target)));
            return alignedLoss(distance, locator, output, target);
          },
        }
      : distance;

  class GuidedTrainer extends Base {
    readonly locator = locator;

    override async prepare(run: Preparation): Promise<void> {
      await super.prepare(run);
      if (run.purpose === 'train' && locator && additions.locator?.pretrained) {
        await run.loadWeights(locator, additions.locator.pretrained);
      }
    }

    override trainStep(
      samples: readonly DataSample[],
      optim: OptimWrapper | OptimWrapperDict,
      step: TrainStep,
    ): Terms {
      const wrapper = locator && locatorWrapper(optim);
      try {
        const terms = super.trainStep(samples, optim, step);
        // It is small, so running it again costs less than holding the generator's tape would.
        if (locator && distance && compared.length > 0) {
          const [output, target] = compared;
          wrapper?.updateParams(() => mean(alignedLoss(distance, locator, output, target)));
        }
        return terms;
      } finally {
        dispose(compared.splice(0));
      }
    }

    protected override contentLosses(generated: Generated, given: Example): Terms {
      const example = given as GuidedExample;
      const { output } = generated;
      const terms = super.contentLosses(generated, example);

      if (artifact) {
        const average = this.product().average as Module;
        const ema = withoutGradients(() => average.train(false).call(example.input as Tensor4D));
        terms.loss_ldl = mean(artifactLoss(artifact, { gt: example.gt, output, ema }));
      }
      if (negative && example.negative) {
        terms.loss_neg = negativeLoss(negative, output, example.negative);
      }
      return terms;
    }
  }
  return new GuidedTrainer({ ...parts, pixelLoss }, adversary);
}

function locatorWrapper(optim: OptimWrapper | OptimWrapperDict): OptimWrapper {
  if (!(optim instanceof OptimWrapperDict)) {
    throw new LimpidError(
      'network_loc needs its own optimizer. Write optim_wrapper as { generator: { optimizer }, locator: { optimizer } }.',
    );
  }
  return optim.get('locator');
}

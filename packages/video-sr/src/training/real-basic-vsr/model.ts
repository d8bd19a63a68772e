import type { Batch, Loss } from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import {
  componentConfig,
  ConfigError,
  type ConfigPlace,
  defineComponent,
  placeWithin,
} from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { interpolate, mean, stack, type Tensor4D } from '@limpid/ops';
import {
  type Example,
  GanTrainer,
  type Generated,
  mmagicTraining,
  PixelTrainer,
} from '@limpid/sr/training';
import { z } from 'zod';

import { RealBasicVSR } from '../../networks/basic-vsr/real-basic-vsr.js';
import { ClipDriver } from '../trainers/clip-driver.js';
import { clipsOf, joinFrames, toFrames, toImages } from '../trainers/clip-tensors.js';

const { ganOptions, partsOf, adversaryOf } = mmagicTraining;

const flag = z.boolean().default(false);

const options = ganOptions.safeExtend({
  cleaningLoss: componentConfig.optional(),
  isUseSharpenedGtInPixel: flag,
  isUseSharpenedGtInPercep: flag,
  isUseSharpenedGtInGan: flag,
  /** Keeps `generator_ema`, which an `ExponentialMovingAverageHook` must then average into. */
  isUseEma: flag,
});

type Options = z.output<typeof options>;

/** Also holds the cleaned frames to the ground truth, shrunk to their size. */
class CleaningDriver extends ClipDriver {
  private readonly given: Options;
  private readonly cleaningLoss: Loss | undefined;

  constructor(given: Options, cleaningLoss: Loss | undefined, place: ConfigPlace) {
    super(place);
    this.given = given;
    this.cleaningLoss = cleaningLoss;
  }

  override exampleOf(batch: Batch): Example {
    const target = (isSharpened: boolean): Tensor4D => {
      if (isSharpened && !('gt_unsharp' in batch.tensors)) {
        throw new LimpidError(
          'the model trains on sharpened ground truth. Add UnsharpMasking of gt to the pipeline.',
        );
      }
      return toImages(clipsOf(batch, isSharpened ? 'gt_unsharp' : 'gt'));
    };
    return {
      input: clipsOf(batch, 'img'),
      pixel: target(this.given.isUseSharpenedGtInPixel),
      perceptual: target(this.given.isUseSharpenedGtInPercep),
      adversarial: target(this.given.isUseSharpenedGtInGan),
    };
  }

  override generate(network: AnyModule, example: Example): Generated {
    if (!this.cleaningLoss) {
      return super.generate(network, example);
    }
    if (!(network instanceof RealBasicVSR)) {
      throw new ConfigError(
        this.place,
        'cleans no frames. Use RealBasicVSRNet, or remove cleaning_loss.',
      );
    }

    const frames = network.clean(toFrames(example.input));
    const cleaned = joinFrames(frames);
    const { output } = super.generate(network.basicvsr, { ...example, input: stack(frames, 1) });
    const [, height, width] = cleaned.shape;
    const target = interpolate(example.pixel, { size: [height, width], mode: 'area' });
    return { output, losses: { loss_clean: mean(this.cleaningLoss.call(cleaned, target)) } };
  }
}

export const realBasicVsrModel = defineComponent({
  kind: 'model',
  scope: 'mmagic',
  name: 'RealBasicVSR',
  options,

  create(given, context) {
    const loss = given.cleaningLoss && context.build('loss', given.cleaningLoss, 'cleaning_loss');
    if (loss?.prepare) {
      throw new ConfigError(
        placeWithin(context, 'cleaning_loss'),
        'must compare pixels, as L1Loss does.',
      );
    }

    const driver = new CleaningDriver(given, loss, placeWithin(context, 'generator'));
    const parts = { ...partsOf(given, context), driver, hasTwin: given.isUseEma };
    const adversary = adversaryOf(given, context);
    return adversary ? new GanTrainer(parts, adversary) : new PixelTrainer(parts);
  },
});

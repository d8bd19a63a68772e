import {
  arrayOf,
  type Batch,
  type DataPreprocessor,
  type DataSample,
  nameOf,
  type PixelArray,
} from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import { stackFrames } from '@limpid/core/pixels';
import { ConfigError, type ConfigPlace, defineComponent, placeWithin } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, tidy } from '@limpid/ops';
import {
  basicsrTraining,
  type Example,
  type Generated,
  type NetworkDriver,
  PixelTrainer,
} from '@limpid/sr/training';
import { z } from 'zod';

import { architectures } from '../../networks/architectures/index.js';
import { VideoINR } from '../../networks/video-inr/video-inr.js';
import { clipsOf, joinFrames, toFrames, toImages } from '../trainers/clip-tensors.js';

interface TimedExample extends Example {
  /** For each target, its time in every sample. */
  readonly times: readonly (readonly number[])[];
}

/** Asks VideoINR for each frame of a sample's `gt`, at its size and at the time in `meta.times`. */
class SpaceTimeDriver implements NetworkDriver {
  readonly architectures = architectures;
  private readonly place: ConfigPlace;

  /** `place` is that of the network in the config. */
  constructor(place: ConfigPlace) {
    this.place = place;
  }

  exampleOf(batch: Batch): TimedExample {
    const ofSamples = batch.samples.map(timesOf);
    const times = ofSamples[0].map((_, target) => ofSamples.map((each) => each[target]));
    const gt = toImages(clipsOf(batch, 'gt'));
    return { input: clipsOf(batch, 'img'), pixel: gt, perceptual: gt, adversarial: gt, times };
  }

  generate(network: AnyModule, { input, pixel, times }: TimedExample): Generated {
    const [first, second] = toFrames(input);
    const [, height, width] = pixel.shape;
    const frames = this.check(network).drawForTraining(first, second, times, [height, width]);
    return { output: joinFrames(frames) };
  }

  async predict(
    given: AnyModule,
    samples: readonly DataSample[],
    preprocessor: DataPreprocessor,
  ): Promise<DataSample[]> {
    const network = this.check(given);
    const results: DataSample[] = [];

    for (const sample of samples) {
      const times = timesOf(sample);
      const [, height, width] = sample.arrays.gt.shape;
      const single = { arrays: { img: sample.arrays.img }, meta: sample.meta };
      const pair = tidy(() => toFrames(clipsOf(preprocessor.toBatch([single]), 'img')));

      const frames: PixelArray[] = [];
      try {
        for (const output of network.stream(pair[0], pair[1], { times, size: [height, width] })) {
          if (output) {
            const reading = preprocessor.toPixels(output, { tensors: {}, samples: [sample] });
            frames.push(...(await reading.finally(() => output.dispose())));
          }
        }
      } finally {
        dispose(pair);
      }
      results.push({ arrays: { ...sample.arrays, pred: stackFrames(frames) }, meta: sample.meta });
    }
    return results;
  }

  private check(network: AnyModule): VideoINR {
    if (network instanceof VideoINR) {
      return network;
    }
    throw new ConfigError(this.place, 'must be VideoINR, to suit the type of the model.');
  }
}

function timesOf(sample: DataSample): number[] {
  const [inputs, targets] = ['img', 'gt'].map((key) => arrayOf(sample, key).shape.at(-4));
  const { data: times } = z.array(z.number()).safeParse(sample.meta.times);
  if (inputs !== 2 || !times || times.length !== targets) {
    throw new LimpidError(
      `VideoINR needs two frames as "img", and in "times" the time of each frame of "gt", which ` +
        `the dataset did not give for ${nameOf(sample)}. Use Adobe240Dataset.`,
    );
  }
  return times;
}

export const videoInrModel = defineComponent({
  kind: 'model',
  scope: 'videoinr',
  name: 'VideoINRModel',
  options: basicsrTraining.pixelOptions,
  create: (given, context) =>
    new PixelTrainer({
      ...basicsrTraining.partsOf(given, context),
      driver: new SpaceTimeDriver(placeWithin(context, 'network_g')),
    }),
});

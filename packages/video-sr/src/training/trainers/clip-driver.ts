import type { Batch, DataPreprocessor, DataSample } from '@limpid/core/contracts';
import type { AnyModule } from '@limpid/core/nn';
import { ConfigError, type ConfigPlace } from '@limpid/core/registry';
import type { Preparation } from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { type Example, type Generated, type NetworkDriver, tensorOf } from '@limpid/sr/training';

import { architectures } from '../../networks/architectures/index.js';
import { RecurrentNetwork, WindowNetwork } from '../../networks/video-network.js';
import { checkWindow, predictClip, type PredictionOptions } from './clip-prediction.js';
import { clipsOf, joinFrames, toFrames, toImages } from './clip-tensors.js';
import { isFlowParameter } from './frozen-parts.js';

/** Calls a recurrent network on a sample's clip, or a window network on its window. */
export class ClipDriver implements NetworkDriver {
  readonly architectures = architectures;
  private readonly options: PredictionOptions;
  protected readonly place: ConfigPlace;

  /** `place` is that of the network in the config. */
  constructor(place: ConfigPlace, options: PredictionOptions = {}) {
    this.options = options;
    this.place = place;
  }

  async loadParts(given: AnyModule, run: Preparation): Promise<void> {
    const network = this.check(given);
    if (network instanceof WindowNetwork) {
      return;
    }

    const loaded: AnyModule[] = [];
    await network.loadParts?.({
      loadWeights(part, ...source) {
        loaded.push(part);
        return run.loadWeights(part, ...source);
      },
    });
    if (loaded.length === 0 && [...network.namedParameters().keys()].some(isFlowParameter)) {
      run.notify?.(
        `${this.place.path} names no file for its SPyNet, so the flow starts from random weights unless the whole network is loaded.`,
      );
    }
  }

  exampleOf(batch: Batch): Example {
    const gt = toImages(tensorOf(batch, 'gt'));
    return { input: clipsOf(batch, 'img'), pixel: gt, perceptual: gt, adversarial: gt };
  }

  generate(given: AnyModule, { input, pixel }: Example): Generated {
    const network = this.check(given);
    const frames = toFrames(input);
    const targets = pixel.shape[0] / input.shape[0];

    if (network instanceof WindowNetwork) {
      checkWindow(network, frames.length, targets);
      return { output: network.call(frames) };
    }
    if (targets !== frames.length) {
      throw new LimpidError(
        `a recurrent network trains on the ground truth of all ${frames.length} frames, but the dataset gives that of ${targets}. Use a dataset of whole clips, such as REDSRecurrentDataset.`,
      );
    }
    return { output: joinFrames(network.call(frames)) };
  }

  async predict(
    network: AnyModule,
    samples: readonly DataSample[],
    preprocessor: DataPreprocessor,
  ): Promise<DataSample[]> {
    const results: DataSample[] = [];
    for (const sample of samples) {
      results.push(await predictClip(this.check(network), sample, preprocessor, this.options));
    }
    return results;
  }

  private check(network: AnyModule): RecurrentNetwork | WindowNetwork {
    if (network instanceof RecurrentNetwork || network instanceof WindowNetwork) {
      return network;
    }
    throw new ConfigError(
      this.place,
      'must be a network that restores clips, such as BasicVSR or EDVR, to suit the type of the model.',
    );
  }
}

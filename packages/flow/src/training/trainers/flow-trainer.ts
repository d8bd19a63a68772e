import { arrayOf, type DataSample } from '@limpid/core/contracts';
import { type AnyModule, BatchNorm2d } from '@limpid/core/nn';
import { toRgb } from '@limpid/core/pixels';
import { type ComponentConfig, ConfigError } from '@limpid/core/registry';
import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';
import {
  type Preparation,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from '@limpid/engine/runner';
import { LimpidError } from '@limpid/fileio/base';
import { concat, type Tensor4D } from '@limpid/ops';

import { restoreFlow, type Sizing, toFlowArray } from '../../field/index.js';
import { toNetworkInput } from '../../inference/convention.js';
import { estimatePair } from '../../inference/estimate-pair.js';
import { architectures } from '../../networks/architectures/index.js';
import type { FlowNetwork, InputConvention } from '../../networks/flow-network.js';
import { amendConvention, type StatedConvention } from '../../networks/stated-convention.js';
import { conventionIn, departures } from './conventions.js';
import { drawWeights } from './init-cfg.js';
import type { ModelEntry, Part } from './model-entry.js';
import { addNoise, type Preprocessor } from './preprocessor.js';
import { supervise, type Terms, type Truth } from './supervision.js';
import { checkFrames, stackTruth } from './truth-batch.js';

export interface TrainerSettings {
  readonly entry: ModelEntry;
  /** What the config states. It overrules the network, and any weights that are loaded. */
  readonly convention: StatedConvention;
  readonly preprocessor: Preprocessor | undefined;
  /** The network's options that have no effect. The runner sees only the trainer's own. */
  readonly unusedKeys: readonly string[];
}

/** Trains any `FlowNetwork` against ground truth. */
export class FlowTrainer extends Trainer {
  private readonly network: FlowNetwork;
  private readonly settings: TrainerSettings;
  /** The convention that the network's config gives it, and that saved weights need not state. */
  private readonly usual: InputConvention;
  private notify: Preparation['notify'];
  private hasMissedOcclusion = false;

  constructor(network: FlowNetwork, settings: TrainerSettings) {
    super();
    this.network = network;
    this.settings = settings;
    this.usual = network.convention;
    network.convention = amendConvention(this.usual, settings.convention);

    for (const part of settings.entry.parts) {
      const module = this.moduleOf(part);
      if (part.freezeNet) {
        module.namedParameters().forEach((parameter) => (parameter.trainable = false));
      }
    }
    this.train();
  }

  /** What is frozen stays in inference mode, so that its running statistics stand still too. */
  override train(training = true): this {
    super.train(training);
    for (const part of this.settings.entry.parts) {
      for (const module of this.moduleOf(part).namedModules().values()) {
        if (part.freezeNet || (part.freezeBn && module instanceof BatchNorm2d)) {
          module.training = false;
        }
      }
    }
    return this;
  }

  override async prepare(run: Preparation): Promise<void> {
    const { unusedKeys } = this.settings;
    this.notify = run.notify;
    if (unusedKeys.length > 0) {
      this.notify?.(`Not used: ${unusedKeys.join(', ')}.`);
    }
    if (run.purpose === 'train') {
      await this.initialise(run);
    }
  }

  /** Weights keep the convention that they were trained with, where the config states no other. */
  override inherit(config: ComponentConfig, source: string): void {
    const inherited = conventionIn(config, { source });
    const convention = amendConvention(this.usual, { ...inherited, ...this.settings.convention });
    this.network.convention = convention;

    const { channelOrder, range } = inherited;
    const overruled = departures(convention, { channelOrder, range });
    if (Object.keys(overruled).length > 0) {
      this.notify?.(
        `${source} was trained with ${JSON.stringify(overruled)}. The config states otherwise, and is followed.`,
      );
    }
  }

  trainStep(
    samples: readonly DataSample[],
    optim: OptimWrapper | OptimWrapperDict,
    { random }: TrainStep,
  ): Terms {
    const { network } = this;
    const { entry, preprocessor = {} } = this.settings;
    if (optim instanceof OptimWrapperDict) {
      throw new LimpidError(
        'a flow network takes one optimizer. Give its parts their own rates with paramwise_cfg.',
      );
    }

    checkFrames(samples);
    const truth = stackTruth(samples);
    const frames = ['img1', 'img2'].map((key) =>
      concat(
        samples.map((sample) => toNetworkInput(toRgb(arrayOf(sample, key)), network.convention)),
        0,
      ),
    );
    const [first, second] = addNoise(frames, preprocessor, random);

    const terms = optim.updateParams(() => this.lossOf(first, second, truth));
    if (entry.losses.occlusion && !('loss_occ' in terms) && !this.hasMissedOcclusion) {
      this.hasMissedOcclusion = true;
      this.notify?.('occ_loss is left out of batches in which a sample has no occ_gt.');
    }
    return terms;
  }

  /** For frames that already follow the convention. Call it inside `tidy` or `differentiate`. */
  lossOf(first: Tensor4D, second: Tensor4D, truth: Truth): Terms {
    return supervise(this.network.predictAll(first, second), truth, this.settings.entry.losses);
  }

  async valStep(samples: readonly DataSample[]): Promise<DataSample[]> {
    const predicted: DataSample[] = [];
    for (const sample of samples) {
      checkFrames([sample]);
      const [first, second] = [arrayOf(sample, 'img1'), arrayOf(sample, 'img2')];
      const estimate = await estimatePair(this.network, first, second, { flowOnly: true });
      const flow = toFlowArray(estimate.flow);

      const sizing = sample.meta.sizing as Sizing | undefined;
      const pred = sizing ? restoreFlow(flow, sizing) : flow;
      predicted.push({ arrays: { ...sample.arrays, pred }, meta: sample.meta });
    }
    return predicted;
  }

  product(): TrainedNetwork {
    const { network, usual } = this;
    const convention = departures(usual, network.convention);
    const isUsual = Object.keys(convention).length === 0;
    const config = { ...this.settings.entry.network, ...(!isUsual && { convention }) };
    return { network, config, architectures };
  }

  /** As in MMCV, a part overrules the one round it, unless that one was loaded from a file. */
  private async initialise(run: Preparation): Promise<void> {
    const loaded = new Set<AnyModule>();

    for (const part of this.settings.entry.parts) {
      const module = this.moduleOf(part);
      for (const step of loaded.has(module) ? [] : part.initCfg) {
        if (step.type === 'Pretrained') {
          await run.loadWeights(module, step);
          module.namedModules().forEach((inner) => loaded.add(inner));
        } else {
          drawWeights(module, step);
        }
      }
    }
  }

  private moduleOf({ module: name, place }: Part): AnyModule {
    const module = this.network.namedModules().get(name);
    if (!module) {
      throw new ConfigError(
        place,
        'is no module of the network, so it cannot be initialised or frozen alone. Move that setting to the section round it.',
      );
    }
    return module;
  }
}

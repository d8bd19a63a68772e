import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { type AnyModule, Module } from '@limpid/core/nn';
import type { ComponentConfig } from '@limpid/core/registry';
import type { Architecture } from '@limpid/core/weights';
import type { Random, Shape, Tensor } from '@limpid/ops';

import type { OptimWrapper, OptimWrapperDict } from '../optim/index.js';

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    model: Trainer;
  }
}

export interface TrainStep {
  /** The number of iterations finished before this one. */
  readonly iter: number;
  readonly maxIters: number;
  /** Depends only on the run's seed and `iter`, so a resumed run draws the same numbers. */
  readonly random: Random;
}

/** The network that training is for, without discriminators, losses and other scaffolding. */
export interface TrainedNetwork {
  readonly network: AnyModule;
  /** A twin that holds a moving average of the network. It is the one that gets saved. */
  readonly average?: AnyModule | undefined;
  /** Whether the trainer leaves it to an `ExponentialMovingAverageHook` to move that twin. */
  readonly isAveragedByHook?: boolean;
  /** The `{ type, ...args }` that builds the network again. */
  readonly config: ComponentConfig;
  /** They let `load_from` name a file in another project's spelling. */
  readonly architectures?: readonly Architecture<AnyModule>[] | undefined;
  /** Parts of the trainer, by key, that training also takes from `load_from` if it has them. */
  readonly companions?: Readonly<Record<string, AnyModule>> | undefined;
}

/** Weights that a network starts from. */
export interface StartingWeights {
  /** A path, a storage URI or a model's name. */
  readonly checkpoint: string;
  /** The part of the file to take, such as `params` or `generator`. */
  readonly prefix?: string | undefined;
  /** With `false`, what fits is loaded and the user is told of the rest. */
  readonly strict?: boolean | undefined;
}

/** What a trainer is about to be used for. Only `train` needs weights to start from. */
export interface Preparation {
  readonly purpose: 'train' | 'resume' | 'test';
  readonly signal?: AbortSignal | undefined;
  /** `architectures` let the file be in another project's spelling. */
  loadWeights(
    network: AnyModule,
    weights: StartingWeights,
    architectures?: readonly Architecture<AnyModule>[],
  ): Promise<void>;
  /** Tells the user something, in one line. It can be kept for the whole run. */
  readonly notify?: (message: string) => void;
}

/** A batch of pictures to make from noise. The same request always takes the same noise. */
export interface SampleRequest {
  /** The number of the first picture, which picks its noise. The others follow it. */
  readonly first: number;
  readonly count: number;
  /** The moving average or the trained weights. Without it, the average if there is one. */
  readonly weights?: 'ema' | 'orig' | undefined;
}

/**
 * What a config calls `model`, and MMEngine a `BaseModel`: networks, their losses, and the way that
 * one step uses them. Checkpoints hold its whole state dict, so anything that must outlast a resume
 * belongs in a parameter or a buffer.
 */
export abstract class Trainer extends Module<never, unknown> {
  /**
   * Updates the weights from one batch, and returns the scalars to log. The runner frees every
   * tensor that the step makes.
   */
  abstract trainStep(
    samples: readonly DataSample[],
    optimWrapper: OptimWrapper | OptimWrapperDict,
    step: TrainStep,
  ): Record<string, Tensor | number>;

  /** Gives the samples back with the prediction as `pred`, and frees its own tensors. */
  abstract valStep(samples: readonly DataSample[]): Promise<DataSample[]>;

  /** Only a generative model has it. It gives RGB pictures, and frees its own tensors. */
  sample?(request: SampleRequest): Promise<PixelArray[]>;

  /** What `latest.safetensors` holds, and where a plain weights file is loaded. */
  abstract product(): TrainedNetwork;

  /** Set-up that must wait, such as reading a pretrained file. It runs before any checkpoint loads. */
  prepare?(run: Preparation): Promise<void>;

  /**
   * Runs before a checkpoint is loaded, for state whose shapes the config does not give. `shapeOf` tells
   * the saved shape under a key of the state dict.
   */
  makeRoom?(shapeOf: (key: string) => Shape | undefined): void;

  /** Hears the config of the file that the product was loaded or resumed from, if it has one. */
  inherit?(config: ComponentConfig, source: string): void;

  protected forward(...inputs: never): unknown {
    return this.product().network.call(...inputs);
  }
}

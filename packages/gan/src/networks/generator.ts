/**
 * What trainers, metrics and commands need of a network that makes images from noise, and of its
 * discriminator. Images are NHWC, from -1 to 1. What a network draws as it runs, such as the noise
 * of each layer, comes from `layerRandom()`, so `withLayerRandom` makes a sample repeatable.
 */
import type { AnyModule, Module } from '@limpid/core/nn';
import {
  type Random,
  type Shape,
  sizeOf,
  tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  type TensorOf,
} from '@limpid/ops';

/** MMagic trains on BGR images, and BasicSR and rosinality on RGB. */
export type ChannelOrder = 'RGB' | 'BGR';

/** How far a progressively grown network has come. */
export interface Growth {
  /** The side of the images, a power of 2. */
  readonly scale: number;
  /** The share of the newest stage, against the one before it enlarged. At 1 it has faded in. */
  readonly transitionWeight: number;
}

/** What a generator and its discriminator are both told about a batch. */
export interface Conditions {
  /** The class of each image, for a network that has classes. */
  readonly labels?: readonly number[] | undefined;
  /** For a network that grows. Without it, the network is fully grown. */
  readonly growth?: Growth | undefined;
}

export interface Generator extends Module<[noise: Tensor2D, conditions?: Conditions]> {
  /** The length of the standard normal vector that makes one image. */
  readonly noiseSize: number;
  /** 0 for a generator that takes no labels. */
  readonly numClasses: number;
  /** The order of the colours that `call` gives. */
  readonly channelOrder: ChannelOrder;
}

/** A generator in two halves. Its `call` is `synthesize` with the mapped noise in every row. */
export interface StyleGenerator extends Generator {
  /** The rows of latents that `synthesize` takes, whatever the growth. */
  readonly numLatents: number;
  /** How often training should mix the styles of two noises. The trainer does the mixing. */
  readonly mixProb: number;

  /** From noise to latents, of [batch, size]. */
  map(noise: Tensor2D, conditions?: Conditions): Tensor2D;
  /** From latents of [batch, numLatents, size] to images. */
  synthesize(latents: Tensor3D, conditions?: Conditions): Tensor4D;
  /** Moves a stored mean latent towards this batch's, if the generator keeps one. */
  trackMeanLatent?(latents: Tensor2D): void;
}

/** Gives raw scores, with the image as their first axis: higher is more real. */
export type Discriminator = Module<[images: Tensor4D, conditions?: Conditions], Tensor2D>;

/** A discriminator that changes with how well it does, as one with ADA does. */
export interface AdaptiveDiscriminator extends Discriminator {
  /** Hears its scores for each real batch, after `iter` earlier ones, and gives figures to log. */
  adapt(realScores: Tensor2D, iter: number): Record<string, number>;
}

export function isAdaptive(network: Discriminator): network is AdaptiveDiscriminator {
  return 'adapt' in network;
}

export function isGenerator(network: AnyModule): network is Generator {
  return 'noiseSize' in network && 'numClasses' in network && 'channelOrder' in network;
}

export function isStyleGenerator(network: AnyModule): network is StyleGenerator {
  return isGenerator(network) && 'synthesize' in network;
}

/** Standard normal values. */
export function normalNoise<const S extends Shape>(shape: S, random: Random): TensorOf<S> {
  const values = new Float32Array(sizeOf(shape));
  for (let i = 0; i < values.length; i++) {
    values[i] = random.normal();
  }
  return tensor(values, shape);
}

export function sampleNoise({ noiseSize }: Generator, count: number, random: Random): Tensor2D {
  return normalNoise([count, noiseSize], random);
}

/** Every class is as likely as any other. A generator without classes gets no labels. */
export function sampleLabels(
  { numClasses }: Generator,
  count: number,
  random: Random,
): number[] | undefined {
  return numClasses === 0
    ? undefined
    : Array.from({ length: count }, () => random.integer(0, numClasses - 1));
}

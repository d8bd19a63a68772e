import { chain, Conv2d, Module, normal } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { ConvBlock, LEAKY_SLOPE, namedNorm, type NormConfig } from '../blocks/conv-block.js';

const STAGES_OF_ONE_WIDTH = 4;
const MOST_CHANNELS = 128;
/** Far more than any image has, at the usual ratio between scales. */
const MOST_SCALES = 64;
const INITIALISER = normal(0, 0.02);

/** What the generator and the discriminator both take. */
export const stageOptions = z.strictObject({
  inChannels: z.int().positive(),
  /** The number of the finest stage. The coarsest is 0. */
  numScales: z.int().nonnegative().max(MOST_SCALES),
  kernelSize: z
    .int()
    .positive()
    .refine((size) => size % 2 === 1, 'it must be odd')
    .default(3),
  padding: z.int().nonnegative().default(0),
  numLayers: z.int().min(3).default(5),
  baseChannels: z.int().positive().default(32),
  minFeatChannels: z.int().positive().default(32),
});

export interface StageOptions extends z.output<typeof stageOptions> {
  readonly outChannels: number;
  readonly norm: NormConfig | null;
  readonly lastActivation?: 'tanh' | undefined;
}

/** The few convolutions that make or judge one scale. They narrow from the first to the last. */
export class Stage extends Module {
  private readonly head: ConvBlock;
  private readonly body: Map<string, ConvBlock>;
  private readonly tail: ConvBlock;

  constructor(index: number, given: StageOptions) {
    super();
    const { kernelSize, padding, numLayers, norm } = given;
    const widthAfter = (layer: number): number => layerWidth(index, layer, given);
    const conv = (inputs: number, outputs: number, bias: boolean): Conv2d =>
      new Conv2d(inputs, outputs, kernelSize, { padding, bias, initialiser: INITIALISER });
    const block = (inputs: number, outputs: number): ConvBlock =>
      new ConvBlock(conv(inputs, outputs, !norm), {
        norm: norm ? namedNorm(norm, outputs) : undefined,
        activation: LEAKY_SLOPE,
      });

    this.head = block(given.inChannels, widthAfter(0));
    this.body = new Map(
      Array.from({ length: numLayers - 2 }, (_, before) => [
        `block${before + 1}`,
        block(widthAfter(before), widthAfter(before + 1)),
      ]),
    );
    this.tail = new ConvBlock(conv(widthAfter(numLayers - 2), given.outChannels, true), {
      activation: given.lastActivation,
    });
  }

  /** Takes the weights of the stage before, if they fit. */
  startFrom(earlier: Stage): void {
    const [own, taken] = [this.stateDict(), earlier.stateDict()];
    const fits = [...own].every(([key, { size }]) => taken.get(key)?.size === size);
    if (fits) {
      own.forEach((value, key) => value.assign(taken.get(key)!));
    }
  }

  protected forward(x: Tensor4D): Tensor4D {
    return chain(x, [this.head, ...this.body.values(), this.tail]);
  }
}

/** The channels that a layer of a stage gives. */
export function layerWidth(
  stage: number,
  layer: number,
  { baseChannels, minFeatChannels }: z.output<typeof stageOptions>,
): number {
  const [widest, narrowest] = [baseChannels, minFeatChannels].map((channels) =>
    Math.min(MOST_CHANNELS, channels * 2 ** Math.floor(stage / STAGES_OF_ONE_WIDTH)),
  );
  return layer === 0 ? widest : Math.max(narrowest, Math.floor(widest / 2 ** layer));
}

export function buildStages(given: StageOptions): Stage[] {
  return Array.from({ length: given.numScales + 1 }, (_, index) => new Stage(index, given));
}

import { type Features, type Initialiser, Module } from '@limpid/core/nn';
import type { Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { ConvModule } from './conv-module.js';
import { ConvStack } from './conv-stack.js';
import { type ByLevel, DEEPEST_LEVEL, level, levelAt, type LevelShape } from './levels.js';
import { derived, kernelSize, layerCount, oneEach, partOptions, width, widths } from './options.js';

/** One value for all the convolutions of a level, or one for each. */
type PerConv = number | number[];

/** The paper's encoder. Where a config has more levels, the last entry of a list serves for them. */
export interface UsualEncoder {
  readonly outChannels: readonly PerConv[];
  readonly numConvs: readonly number[];
  readonly kernelSize: readonly PerConv[];
  readonly strides: readonly number[];
}

export const encoderOptions = z.strictObject({
  inChannels: z.int().optional(),
  pyramidLevels: z.array(level).optional(),
  outChannels: z
    .array(z.union([width, widths]))
    .min(1)
    .max(DEEPEST_LEVEL)
    .optional(),
  numConvs: z.array(layerCount).optional(),
  kernelSize: z.union([kernelSize, z.array(z.union([kernelSize, z.array(kernelSize)]))]).optional(),
  strides: z.array(z.literal([1, 2])).optional(),
  dilations: z.array(z.int().positive()).optional(),
  ...partOptions,
});

export interface EncoderSetting {
  readonly usual: UsualEncoder;
  readonly input: LevelShape;
  readonly initialiser: Initialiser;
  /** The depth of its first level, if that is not 1. */
  readonly firstDepth?: number;
}

export const FRAME: LevelShape = { channels: 3, reduction: 1 };

/** A few convolutions a level, of which the first has the stride. */
export class PyramidEncoder extends Module<[input: Features, wanted: readonly string[]], ByLevel> {
  readonly shapes: ByLevel<LevelShape>;
  private readonly layers: ConvStack[] = [];

  constructor(
    options: z.output<typeof encoderOptions>,
    { usual, input, initialiser, firstDepth = 1 }: EncoderSetting,
  ) {
    super();
    const style = { ...options, initialiser };
    const outChannels = options.outChannels ?? usual.outChannels;
    const count = outChannels.length;
    const levels = outChannels.map((_, index) => levelAt(firstDepth + index));
    const numConvs = oneEach('num_convs', options.numConvs, count, usual.numConvs);
    const kernelSizes = oneEach('kernel_size', options.kernelSize, count, usual.kernelSize);
    const strides = oneEach('strides', options.strides, count, usual.strides);
    const dilations = oneEach('dilations', options.dilations, count, [1]);
    derived('pyramid_levels', options.pyramidLevels, levels);
    derived('in_channels', options.inChannels, input.channels);

    const shapes: Record<string, LevelShape> = {};
    let { channels, reduction } = input;
    for (const [index, level] of levels.entries()) {
      const outputs = oneEach(`out_channels[${index}]`, outChannels[index], numConvs[index]);
      const kernels = oneEach(`kernel_size[${index}]`, kernelSizes[index], numConvs[index]);
      const convs = kernels.map((kernel, step) => {
        const geometry = step === 0 ? { stride: strides[index] } : { dilation: dilations[index] };
        const inputs = outputs[step - 1] ?? channels;
        return new ConvModule(inputs, outputs[step], kernel, style, geometry);
      });

      this.layers.push(new ConvStack(convs));
      channels = outputs.at(-1)!;
      reduction *= strides[index];
      shapes[level] = { channels, reduction };
    }
    this.shapes = shapes;
  }

  /** Goes no deeper than it must, and keeps only the levels that are wanted. */
  protected forward(input: Features, wanted: readonly string[]): ByLevel {
    const levels = Object.keys(this.shapes);
    const depth = levels.findLastIndex((level) => wanted.includes(level)) + 1;
    const features: Record<string, Tensor4D> = {};

    let latest: Tensor4D | undefined;
    for (const [index, level] of levels.slice(0, depth).entries()) {
      const next = this.layers[index].call(latest ?? input);
      if (!wanted.includes(levels[index - 1])) {
        latest?.dispose();
      }
      if (wanted.includes(level)) {
        features[level] = next;
      }
      latest = next;
    }
    return features;
  }
}

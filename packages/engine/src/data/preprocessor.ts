import {
  arrayOf,
  type Batch,
  type DataPreprocessor,
  type DataSample,
  nameOf,
  type PixelArray,
  whiteLevel,
} from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { type Tensor, tensor } from '@limpid/ops';
import { z } from 'zod';

/** `mean` and `std` are on this scale, whatever the depth of the files. */
const WHITE = 255;

const perChannel = (value: z.ZodNumber): z.ZodType<number[]> =>
  z.union([value.transform((one) => [one]), z.array(value).min(1)]);

const options = z.strictObject({
  mean: perChannel(z.number()).default([127.5]),
  std: perChannel(z.number().positive()).default([127.5]),
  outputChannelOrder: z.enum(['RGB', 'BGR']).optional(),
});

/** One channel of a tensor is `(pixels[source] - mean) / std`. */
interface Channel {
  readonly source: number;
  readonly mean: number;
  readonly std: number;
}

/** Normalises a sample's images. Its masks only go from 0 to 1. */
class ImagePreprocessor implements DataPreprocessor {
  private readonly options: z.output<typeof options>;

  constructor(given: z.output<typeof options>) {
    this.options = given;
  }

  toBatch(samples: readonly DataSample[]): Batch {
    // Every array is checked before the first tensor is made, so that an error leaks none.
    const stacks = Object.keys(samples[0].arrays).map(
      (key) => [key, this.stack(samples, key)] as const,
    );
    const tensors = stacks.map(([key, { data, shape }]) => [key, tensor(data, shape)] as const);
    return { tensors: Object.fromEntries(tensors), samples };
  }

  async toPixels(output: Tensor, { samples }: Batch): Promise<PixelArray[]> {
    const values = await output.data();
    const shape = output.shape.slice(1);
    const size = values.length / samples.length;

    return samples.map((sample, index) => {
      const key = 'gt' in sample.arrays ? 'gt' : 'img';
      const channels = this.channelsOf(sample, key, shape[shape.length - 1]);
      const data = new Float32Array(size);

      for (const [c, { source, mean, std }] of channels.entries()) {
        for (let i = 0; i < size; i += channels.length) {
          data[i + source] = (values[index * size + i + c] * std + mean) / WHITE;
        }
      }
      return { shape, data };
    });
  }

  private stack(
    samples: readonly DataSample[],
    key: string,
  ): { data: Float32Array; shape: number[] } {
    const { shape, data: first } = arrayOf(samples[0], key);
    const stacked = new Float32Array(samples.length * first.length);

    for (const [index, sample] of samples.entries()) {
      const pixels = arrayOf(sample, key);
      if (pixels.shape.join() !== shape.join()) {
        throw new LimpidError(
          `a batch needs images of one shape, but "${key}" is [${shape.join(', ')}] in ${nameOf(samples[0])} and [${pixels.shape.join(', ')}] in ${nameOf(sample)}. Crop them, or set batch_size to 1.`,
        );
      }
      const channels = this.channelsOf(sample, key, shape[shape.length - 1]);
      normalise(pixels.data, channels, stacked.subarray(index * first.length));
    }
    return { data: stacked, shape: [samples.length, ...shape] };
  }

  private channelsOf(sample: DataSample, key: string, count: number): Channel[] {
    const { mean, std } = key === 'mask' ? { mean: [0], std: [WHITE] } : this.options;
    if ([mean, std].some(({ length }) => length !== 1 && length !== count)) {
      throw new LimpidError(
        `the data preprocessor needs a mean and std of 1 or ${count} values, for the channels of "${key}" in ${nameOf(sample)}`,
      );
    }

    const order =
      this.options.outputChannelOrder?.toLowerCase() ?? sample.meta[`${key}_channel_order`];
    return Array.from({ length: count }, (_, c) => ({
      source: order === 'bgr' && count >= 3 && c < 3 ? 2 - c : c,
      mean: mean[c % mean.length],
      std: std[c % std.length],
    }));
  }
}

function normalise(data: PixelArray['data'], channels: readonly Channel[], to: Float32Array): void {
  const count = channels.length;
  for (const [c, { source, mean, std }] of channels.entries()) {
    const gain = WHITE / whiteLevel(data) / std;
    const offset = mean / std;
    for (let i = 0; i < data.length; i += count) {
      to[i + c] = data[i + source] * gain - offset;
    }
  }
}

export const dataPreprocessor = defineComponent({
  kind: 'data_preprocessor',
  scope: 'mmagic',
  name: 'DataPreprocessor',
  aliases: ['EditDataPreprocessor'],
  options,
  create: (given) => new ImagePreprocessor(given),
});

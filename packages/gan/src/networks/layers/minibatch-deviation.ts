import { unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  broadcastTo,
  concat,
  mean,
  reshape,
  sqrt,
  square,
  sub,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

const withinOneProcess = z
  .literal(false, 'must be false: each process takes the deviation of its own batch')
  .optional();

export const deviationOptions = z.strictObject({
  groupSize: z.int().positive().default(4),
  channelGroups: z.int().positive().default(1),
  eps: z.number().positive().default(1e-8),
  syncStd: withinOneProcess,
  gatherAllBatch: withinOneProcess,
  syncGroups: unused,
});

export type DeviationOptions = z.output<typeof deviationOptions>;

/** The channels that {@link withMinibatchDeviation} makes of so many. */
export function widthWithDeviation(channels: number, options: DeviationOptions | null): number {
  if (options && channels % options.channelGroups !== 0) {
    throw new LimpidError(
      `${channels} channels do not divide into ${options.channelGroups} channel_groups`,
    );
  }
  return channels + (options?.channelGroups ?? 0);
}

/**
 * Adds a channel for each of `channelGroups`, which tells a discriminator how much the images of a
 * group vary (Karras et al., 2018). A group's images are evenly spaced through the batch.
 */
export function withMinibatchDeviation(x: Tensor4D, options: DeviationOptions | null): Tensor4D {
  if (!options) {
    return x;
  }
  const { channelGroups, eps } = options;
  const [batch, height, width, channels] = x.shape;
  const members = Math.min(batch, options.groupSize);
  if (batch % members !== 0) {
    throw new LimpidError(
      `a batch of ${batch} does not divide into the discriminator's deviation groups of ` +
        `${members}. Use a multiple of ${members}, or another group size.`,
    );
  }
  const groups = batch / members;

  return tidy(() => {
    const grouped = reshape(x, [members, groups, -1, channelGroups, channels / channelGroups]);
    const variance = mean(square(sub(grouped, mean(grouped, 0))), 0);
    const deviation = mean(sqrt(add(variance, eps)), [1, 3], { keepDims: true });

    const maps = broadcastTo(reshape(deviation, [groups, 1, channelGroups]), [
      members,
      groups,
      height * width,
      channelGroups,
    ]);
    return concat([x, reshape(maps, [batch, height, width, channelGroups])]);
  });
}

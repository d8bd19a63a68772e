import { BatchNorm2d, InstanceNorm2d, Lambda, type Layer } from '@limpid/core/nn';

import type { Settings } from './options.js';

export type NormType = Settings['adapter']['norm'];

/** Even `none` is a layer, since it takes up a number in the checkpoints' keys. */
export function normOf(type: NormType, channels: number): Layer {
  if (type === 'none') {
    return new Lambda((x) => x);
  }
  return type === 'batch' ? new BatchNorm2d(channels) : new InstanceNorm2d(channels);
}

/** As in pix2pix, whose rule leaves a network without norms without biases too. */
export function hasBias(type: NormType): boolean {
  return type === 'instance';
}

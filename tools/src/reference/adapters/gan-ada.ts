import type { Module } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { components } from '@limpid/gan/networks';
import { type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';

const registry = new Registry(components);

export const adaAdapter: TensorAdapter = {
  source: 'open-mmlab/mmagic',
  type: 'AugmentPipe',
  create({ args, call = '' }) {
    const config = { type: 'mmagic.AugmentPipe', ...args };
    const pipe = registry.build('network', config) as Module<[Tensor4D, number]>;
    const calls = [...call.matchAll(/(\w+) = pipe\(image, debug_percentile=([\d.]+)\)/g)];

    return {
      module: pipe,
      run({ image }) {
        const images = toChannelsLast(image as Tensor4D);
        const outputs = calls.map(
          ([, name, percentile]) =>
            [name, toChannelsFirst(pipe.call(images, Number(percentile)))] as const,
        );
        return Object.fromEntries(outputs);
      },
    };
  },
};

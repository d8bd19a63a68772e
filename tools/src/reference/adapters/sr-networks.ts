import { type Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';
import { components } from '@limpid/sr/networks';

import type { TensorAdapter } from '../adapter.js';

const SOURCES = { basicsr: 'XPixelGroup/BasicSR', mmagic: 'open-mmlab/mmagic' };

const registry = new Registry(components);

function network(
  scope: keyof typeof SOURCES,
  type: string,
  source = SOURCES[scope],
): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const config = { type: `${scope}.${type}`, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Module;
      return {
        module,
        run: ({ x }) => toChannelsFirst(module.call(toChannelsLast(x as Tensor4D))),
      };
    },
  };
}

export const srNetworkAdapters: TensorAdapter[] = [
  network('basicsr', 'SRVGGNetCompact'),
  network('basicsr', 'RRDBNet'),
  network('basicsr', 'MSRResNet'),
  network('basicsr', 'EDSR'),
  network('basicsr', 'RCAN'),
  network('basicsr', 'SwinIR'),
  network('basicsr', 'SwinIR', 'JingyunLiang/SwinIR'),
  network('mmagic', 'RRDBNet'),
  network('mmagic', 'MSRResNet'),
  network('mmagic', 'EDSRNet'),
];

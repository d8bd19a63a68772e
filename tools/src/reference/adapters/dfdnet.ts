import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import type { StoredTensor } from '@limpid/fileio/checkpoint';
import { type Tensor, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';
import { components, type DFDNet, type PartBoxes, PartDictionary } from '@limpid/sr/networks';

import type { TensorAdapter } from '../adapter.js';

export const dfdNetAdapter: TensorAdapter = {
  source: 'XPixelGroup/BasicSR',
  type: 'DFDNet',
  create({ args }) {
    const config = { type: 'basicsr.DFDNet', ...args };
    const build = (): DFDNet => new Registry(components).build('network', config) as DFDNet;
    const module = withoutInitialisation(build);
    return {
      module,
      run: ({ x, locations, ...entries }) =>
        toChannelsFirst(
          module.call(toChannelsLast(x as Tensor4D), toBoxes(locations), toDictionary(entries)),
        ),
    };
  },
};

function toBoxes(locations: Tensor): PartBoxes {
  const [[left_eye], [right_eye], [nose], [mouth]] = locations.arraySync() as unknown[][];
  return { left_eye, right_eye, nose, mouth } as PartBoxes;
}

function toDictionary(entries: Record<string, Tensor>): PartDictionary {
  const stored = Object.entries(entries).map(([name, values]): [string, StoredTensor] => [
    name.replace(/^dict_(\d+)_/, '$1.'),
    { dtype: 'float32', shape: values.shape, data: values.dataSync<'float32'>() },
  ]);
  return new PartDictionary(new Map(stored));
}

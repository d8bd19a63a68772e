import { withoutInitialisation } from '@limpid/core/nn';
import { parseOptions, Registry } from '@limpid/core/registry';
import {
  components,
  type FlowEstimate,
  type FlowNetwork,
  warp,
  warpCfg,
} from '@limpid/flow/networks';
import { split, type Tensor, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';

const source = 'open-mmlab/mmflow';

const registry = new Registry(components);

const toImage = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);

function network(
  type: string,
  outputs: Record<string, keyof FlowEstimate> = { flow: 'flow' },
): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const config = { type, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as FlowNetwork;
      return {
        module,
        run({ imgs }) {
          const [first, second] = split(toImage(imgs), 2);
          const estimate = module.call(first, second);
          return Object.fromEntries(
            Object.entries(outputs).map(([name, key]) => [name, toChannelsFirst(estimate[key]!)]),
          );
        },
      };
    },
  };
}

export const flowPyramidAdapters: TensorAdapter[] = [
  network('PWCNet'),
  network('FlowNetS'),
  network('FlowNetC'),
  network('FlowNetCSS'),
  network('FlowNet2'),
  network('LiteFlowNet'),
  network('MaskFlowNetS'),
  network('MaskFlowNet'),
  network('IRRPWC', {
    flow_fw: 'flow',
    flow_bw: 'backwardFlow',
    occ_fw: 'occlusion',
    occ_bw: 'backwardOcclusion',
  }),
  {
    source,
    type: 'Warp',
    create: ({ args }) => ({
      run: ({ x, flow }) =>
        toChannelsFirst(warp(toImage(x), toImage(flow), parseOptions(warpCfg, args))),
    }),
  },
];

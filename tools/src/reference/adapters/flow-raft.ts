import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import type { KeyMap } from '@limpid/core/weights';
import {
  components,
  correlationPyramid,
  type FlowNetwork,
  fromAuthorsRaft,
  fromMMagicSpyNet,
  fromTorchvisionRaft,
  lookUp,
  RAFT,
  type RAFTOptions,
  SMALL_RAFT,
  toNetworkValues,
} from '@limpid/flow/networks';
import { split, type Tensor, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';

const MMFLOW = 'open-mmlab/mmflow';

const registry = new Registry(components);

const imageOf = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);

function build(type: string, args: Record<string, unknown>): FlowNetwork {
  return withoutInitialisation(() => registry.build('network', { ...args, type })) as FlowNetwork;
}

function spyNet(source: string, scope: string, type: string, keyOf?: KeyMap): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const module = build(`${scope}.${type}`, args);
      return {
        module,
        keyOf,
        run: ({ ref, supp }) => toChannelsFirst(module.call(imageOf(ref), imageOf(supp)).flow),
      };
    },
  };
}

function torchvisionRaft(type: string, options: RAFTOptions): TensorAdapter {
  return {
    source: 'pytorch/vision',
    type,
    create({ args }) {
      const module = withoutInitialisation(() => new RAFT(options));
      const iters = args.num_flow_updates as number;
      return {
        module,
        keyOf: fromTorchvisionRaft,
        run: ({ image1, image2 }) => ({
          flow: toChannelsFirst(module.call(imageOf(image1), imageOf(image2), { iters }).flow),
        }),
      };
    },
  };
}

export const raftAdapters: TensorAdapter[] = [
  {
    source: MMFLOW,
    type: 'RAFT',
    create({ args }) {
      const module = build('mmflow.RAFT', args);
      return {
        module,
        run({ imgs }) {
          const [first, second] = split(imageOf(imgs), 2);
          return { flow: toChannelsFirst(module.call(first, second).flow) };
        },
      };
    },
  },
  {
    source: 'princeton-vl/RAFT',
    type: 'OriginalRAFT',
    create({ args }) {
      const options = args.small ? SMALL_RAFT : { channelOrder: 'rgb' as const };
      const module = withoutInitialisation(() => new RAFT(options));
      return {
        module,
        keyOf: fromAuthorsRaft,
        run({ image1, image2 }) {
          const [first, second] = [image1, image2].map((image) =>
            toNetworkValues(imageOf(image), module.convention),
          );
          const { flow, coarseFlow } = module.call(first, second, { iters: args.iters as number });
          return { flow: toChannelsFirst(flow), flow_low: toChannelsFirst(coarseFlow!) };
        },
      };
    },
  },
  {
    source: MMFLOW,
    type: 'CorrLookup',
    create: ({ args }) => ({
      run({ feat1, feat2, flow }) {
        const levels = args.num_levels as number;
        const pyramid = correlationPyramid(imageOf(feat1), imageOf(feat2), levels);
        return toChannelsFirst(lookUp(pyramid, imageOf(flow), args.radius as number));
      },
    }),
  },
  torchvisionRaft('raft_large', {}),
  torchvisionRaft('raft_small', SMALL_RAFT),
  spyNet('XPixelGroup/BasicSR', 'basicsr', 'SpyNet'),
  spyNet('open-mmlab/mmagic', 'mmagic', 'SPyNet', fromMMagicSpyNet),
];

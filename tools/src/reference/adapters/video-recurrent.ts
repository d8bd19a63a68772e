import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  reshape,
  split,
  stack,
  type Tensor,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';
import {
  type Clip,
  components,
  fromMMagicBasicVsr,
  type RealBasicVSR,
  type RecurrentNetwork,
} from '@limpid/video-sr/networks';

import type { TensorAdapter } from '../adapter.js';

const SOURCES = { basicsr: 'XPixelGroup/BasicSR', mmagic: 'open-mmlab/mmagic' };

const registry = new Registry(components);

/** From `[batch, frames, channels, height, width]`. */
export function clipOf(x: Tensor): Tensor4D[] {
  const [batch, frames, ...frame] = x.shape;
  return split(x, frames, 1).map((each) =>
    toChannelsLast(reshape(each, [batch, ...frame]) as Tensor4D),
  );
}

function stacked(clip: Clip): Tensor {
  return stack(clip.map(toChannelsFirst), 1);
}

function recurrent<Network extends RecurrentNetwork>(
  scope: keyof typeof SOURCES,
  type: string,
  run = (network: Network, clip: Clip): Tensor | Record<string, Tensor> =>
    stacked(network.call(clip)),
): TensorAdapter {
  return {
    source: SOURCES[scope],
    type,
    create({ args }) {
      const config = { type: `${scope}.${type}`, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Network;
      return { module, keyOf: fromMMagicBasicVsr, run: ({ x }) => run(module, clipOf(x)) };
    },
  };
}

export const recurrentAdapters: TensorAdapter[] = [
  recurrent('basicsr', 'BasicVSR'),
  recurrent('basicsr', 'BasicVSRPlusPlus'),
  recurrent('mmagic', 'BasicVSRNet'),
  {
    ...recurrent('mmagic', 'BasicVSRPlusPlusNet', (network, clip) =>
      stacked(network.call([...clip, ...clip.toReversed()])),
    ),
    nameEnding: '-mirror',
  },
  recurrent('mmagic', 'BasicVSRPlusPlusNet'),
  recurrent('mmagic', 'RealBasicVSRNet', (network: RealBasicVSR, clip) => {
    const cleaned = network.clean(clip);
    return { output: stacked(network.basicvsr.call(cleaned)), cleaned: stacked(cleaned) };
  }),
];

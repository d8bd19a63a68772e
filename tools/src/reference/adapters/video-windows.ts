import { withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { type Tensor4D, toChannelsFirst } from '@limpid/ops';
import {
  architectures,
  components,
  dufDownsample,
  type VideoINR,
  type WindowNetwork,
} from '@limpid/video-sr/networks';

import type { Adapter, ArrayAdapter, TensorAdapter } from '../adapter.js';
import { toPixels, toPlanes } from '../pixel-layout.js';
import { clipOf } from './video-recurrent.js';

const SOURCES = { basicsr: 'XPixelGroup/BasicSR', mmagic: 'open-mmlab/mmagic' };

const registry = new Registry(components);

function windowed(scope: keyof typeof SOURCES, type: string): TensorAdapter {
  return {
    source: SOURCES[scope],
    type,
    create({ args }) {
      const config = { type: `${scope}.${type}`, ...args };
      const module = withoutInitialisation(() =>
        registry.build('network', config),
      ) as WindowNetwork;
      return {
        module,
        keyOf: architectures.find(({ aliases }) => aliases?.includes(type))?.keyMaps?.[0],
        run: ({ x }) => toChannelsFirst(module.call(clipOf(x))),
      };
    },
  };
}

/** The times and sizes are those of each case's `call`. */
function videoInr(draw: (network: VideoINR, ...pair: Tensor4D[]) => Tensor4D[]): TensorAdapter {
  return {
    source: 'Picsart-AI-Research/VideoINR',
    type: 'LunaTokis',
    create({ args }) {
      const config = { type: 'videoinr.LunaTokis', ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as VideoINR;
      return {
        module,
        run({ x }) {
          const [time0, time1] = draw(module, ...clipOf(x)).map(toChannelsFirst);
          return { time0, time1 };
        },
      };
    },
  };
}

const gaussianDownsampling: ArrayAdapter = {
  source: SOURCES.basicsr,
  type: 'duf_downsample',
  compute({ x }, { args }) {
    const [batch, frames] = x.shape;
    const options = { scale: args.scale as number, kernelSize: args.kernel_size as number };
    const shrunk = Array.from({ length: batch * frames }, (_, frame) =>
      toPlanes(dufDownsample(toPixels(x, 1, frame), options)),
    );
    const data = shrunk.flatMap((frame) => Array.from(frame.data));
    return { output: { shape: [batch, frames, ...shrunk[0].shape], data } };
  },
};

export const windowAdapters: Adapter[] = [
  windowed('basicsr', 'EDVR'),
  windowed('mmagic', 'EDVRNet'),
  windowed('basicsr', 'DUF'),
  gaussianDownsampling,
  {
    ...videoInr((network, first, second) => {
      const [, height, width] = first.shape;
      return network.call(first, second, { times: [0, 0.625], size: [3 * height, 3 * width] });
    }),
    nameEnding: '-test',
  },
  videoInr((network, first, second) =>
    network.drawForTraining(first, second, [[0.25], [0.7]], [32, 52]),
  ),
];

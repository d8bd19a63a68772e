import { Registry } from '@limpid/core/registry';
import type { Pyramid } from '@limpid/flow/networks';
import { components } from '@limpid/flow/training';
import { reshape, type Tensor, type Tensor4D, toChannelsLast } from '@limpid/ops';

import type { TensorAdapter } from '../adapter.js';

const source = 'open-mmlab/mmflow';

const registry = new Registry(components);

export const image = (x: Tensor): Tensor4D => toChannelsLast(x as Tensor4D);
export const mask = (x?: Tensor): Tensor4D | undefined =>
  x && (reshape(x, [...x.shape, 1]) as Tensor4D);

function imagesNamed(inputs: Record<string, Tensor>, start: string): Tensor4D[] {
  return Object.entries(inputs).flatMap(([name, x]) => (name.startsWith(start) ? [image(x)] : []));
}

function pyramidOf(inputs: Record<string, Tensor>): Pyramid {
  const levels = new Set(Object.keys(inputs).flatMap((name) => /^level\d/.exec(name) ?? []));
  return Object.fromEntries([...levels].map((level) => [level, imagesNamed(inputs, level)]));
}

function flowLoss(type: string): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const loss = registry.build('flow_loss', { type, ...args });
      return {
        run: (inputs) =>
          loss.call(
            type === 'SequenceLoss'
              ? { kind: 'sequence', flows: imagesNamed(inputs, 'flow') }
              : { kind: 'pyramid', flow: pyramidOf(inputs), flowDiv: Number(args.flow_div) },
            image(inputs.target),
            mask(inputs.valid),
          ),
      };
    },
  };
}

export const flowLossAdapters: TensorAdapter[] = [
  ...['MultiLevelEPE', 'MultiLevelCharbonnierLoss', 'SequenceLoss'].map(flowLoss),
  {
    source,
    type: 'MultiLevelBCE',
    create({ type, args }) {
      const loss = registry.build('occlusion_loss', { type, ...args });
      return { run: (inputs) => loss.call(pyramidOf(inputs), image(inputs.target)) };
    },
  },
];

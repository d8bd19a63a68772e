import type { DataSample, PixelArray } from '@limpid/core/contracts';
import { toPixelArray } from '@limpid/core/pixels';
import { Registry } from '@limpid/core/registry';
import { flowColours, renderFlow, restoreFlow, type Sizing, toFlowField } from '@limpid/flow/field';
import { components } from '@limpid/flow/training';
import { Random } from '@limpid/ops/random';

import type { ArrayAdapter, PlainArray } from '../adapter.js';
import { toPixels, toPlanes } from '../pixel-layout.js';

const source = 'open-mmlab/mmflow';
const registry = new Registry(components);

const METRIC_TYPES: Readonly<Record<string, string>> = { EPE: 'EndPointError', Fl: 'FlowOutliers' };

function toBatchOfOne(pixels: PixelArray): PlainArray {
  const { shape, data } = toPlanes(pixels);
  return { shape: [1, ...shape], data };
}

const metrics: ArrayAdapter = {
  source,
  type: 'eval_metrics',
  async compute({ flow, target, valid }, { args }) {
    const [count, height, width] = valid.shape;
    const masks = { ...valid, shape: [count, 1, height, width] };
    const samples = Array.from({ length: count }, (_, image): DataSample => {
      const [pred, truth, mask] = [flow, target, masks].map((each) => toPixels(each, 1, image));
      return { arrays: { pred, flow_gt: truth, valid: mask }, meta: {} };
    });

    const scores: Record<string, number> = {};
    for (const name of args.metrics as string[]) {
      const metric = registry.build('metric', { type: METRIC_TYPES[name] });
      Object.assign(scores, metric.compute(await metric.process(samples)));
    }
    return scores;
  },
};

const colours: ArrayAdapter = {
  source: 'open-mmlab/mmcv',
  type: 'flow2rgb',
  compute: ({ flow }) => ({ output: toBatchOfOne(flowColours(toFlowField(toPixels(flow, 1)))) }),
};

const picture: ArrayAdapter = {
  source,
  type: 'visualize_flow',
  compute: ({ flow }) => ({
    output: toBatchOfOne(toPixelArray(renderFlow(toFlowField(toPixels(flow, 1))))),
  }),
};

function sizing(type: string): ArrayAdapter {
  return {
    source,
    type,
    async compute({ img1, img2, flow }, { args }) {
      const frames = { img1: toPixels(img1, 1), img2: toPixels(img2, 1) };
      const transform = registry.build('transform', { type, ...args });
      const { arrays, meta } = await transform({ arrays: frames, meta: {} }, new Random());
      return {
        img1: toBatchOfOne(arrays.img1),
        img2: toBatchOfOne(arrays.img2),
        flow: toBatchOfOne(restoreFlow(toPixels(flow, 1), meta.sizing as Sizing)),
      };
    },
  };
}

export const flowFieldAdapters = [
  metrics,
  colours,
  picture,
  sizing('InputPad'),
  sizing('InputResize'),
];

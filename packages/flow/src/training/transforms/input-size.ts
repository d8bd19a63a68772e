// These enlarge the frames alone. The ground truth keeps its size, and `meta.sizing` tells the
// trainer how to bring a prediction back to it.
import type { DataSample } from '@limpid/core/contracts';
import { defineComponent } from '@limpid/core/registry';
import { mapArrays } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Border } from '../../field/resample.js';
import { enlargeFrame, planSizing, type SizingRule } from '../../field/sizing.js';
import { commonSize, FRAMES } from './sample-arrays.js';

const LARGEST_EXPONENT = 12;

const exponent = z.int().nonnegative().max(LARGEST_EXPONENT);

export const inputResize = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'InputResize',
  options: z.strictObject({ exponent }),
  create: (options) => (sample) =>
    enlarge(sample, { sizing: 'resize', sizeMultiple: 2 ** options.exponent }),
});

export const inputPad = defineComponent({
  kind: 'transform',
  scope: 'mmflow',
  name: 'InputPad',
  options: z.strictObject({
    exponent,
    mode: z.enum(['edge', 'constant']).default('edge'),
    position: z.enum(['center', 'left', 'right', 'top', 'down']).default('center'),
  }),

  create({ exponent: power, mode, position }) {
    const rule: SizingRule = { sizing: 'pad', sizeMultiple: 2 ** power, position };
    return (sample) => enlarge(sample, rule, mode === 'edge' ? 'edge' : 'zero');
  },
});

function enlarge(sample: DataSample, rule: SizingRule, padding?: Border): DataSample {
  if (sample.meta.sizing !== undefined) {
    throw new LimpidError('a pipeline may have only one InputPad or InputResize');
  }
  const sizing = planSizing(commonSize(sample), rule);
  const { arrays, meta } = mapArrays(sample, FRAMES, (frame) =>
    enlargeFrame(frame, sizing, padding),
  );
  return { arrays, meta: { ...meta, sizing } };
}

import { toPixelArray } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import type { Painter } from '@limpid/engine/data';
import { z } from 'zod';

import { toFlowField } from '../field/arrays.js';
import { longestVector, renderFlow } from '../field/colours.js';
import { DIRECTIONS, FRAMES } from './transforms/sample-arrays.js';

/** Draws a pair's frames, flows and occlusions. The flows share the scale of the ground truth. */
const paint: Painter = ({ arrays }) => {
  if (!FRAMES.every((key) => key in arrays)) {
    return undefined;
  }

  const present = (keys: readonly string[]): string[] => keys.filter((key) => key in arrays);
  const maskOf = new Map<string, string>(DIRECTIONS.map(({ flow, valid }) => [flow, valid]));
  const fields = new Map(
    present(['pred', ...maskOf.keys()]).map((key) => {
      return [key, toFlowField(arrays[key], arrays[maskOf.get(key) ?? ''])];
    }),
  );
  const reference = fields.get('flow_gt') ?? fields.get('pred');
  const maxFlow = reference && longestVector(reference);

  const shown = present([...FRAMES, ...fields.keys(), ...DIRECTIONS.map(({ occ }) => occ)]);
  return Object.fromEntries(
    shown.map((key) => {
      const field = fields.get(key);
      return [key, field ? toPixelArray(renderFlow(field, { maxFlow })) : arrays[key]];
    }),
  );
};

export const flowPainter = defineComponent({
  kind: 'painter',
  scope: 'limpid',
  name: 'FlowPainter',
  options: z.strictObject({}),
  create: () => paint,
});

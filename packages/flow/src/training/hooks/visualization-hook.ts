import { defineComponent, unused } from '@limpid/core/registry';
import { z } from 'zod';

/** MMFlow 1.x's spelling of `BasicVisualizationHook`, which draws nothing unless told to. */
export const flowVisualizationHook = defineComponent({
  kind: 'hook',
  scope: 'mmflow',
  name: 'FlowVisualizationHook',
  options: z.strictObject({
    draw: z.boolean().default(false),
    interval: z.int().positive().default(50),
    show: z.literal(false, 'there is no window to show pictures in. They are saved.').optional(),
    waitTime: unused,
  }),
  create: ({ draw, interval }, context) =>
    draw ? context.build('hook', { type: 'mmagic.BasicVisualizationHook', interval }) : {},
});

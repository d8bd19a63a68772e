import { defineComponent, Registry } from '@limpid/core/registry';
import { expect, test } from 'vitest';
import { z } from 'zod';

import { buildPainter, type Painter } from '../../src/data/index.js';
import { Visualizer, visualizerOptions } from '../../src/visualization/visualizer.js';

const dot = (level: number) => ({ shape: [1, 1, 1], data: Uint8Array.of(level) });

const painter = (name: string, paint: Painter) =>
  defineComponent({
    kind: 'painter',
    scope: 'test',
    name,
    options: z.object({}),
    create: () => paint,
  });

test("the visualizer shows what a task's painter makes of its samples, and others as they are", () => {
  const registry = new Registry([
    painter('Idle', () => undefined),
    painter('Depth', ({ arrays }) =>
      'depth' in arrays ? { view: arrays.view, depth: dot(9) } : undefined,
    ),
  ]);
  const visualizer = new Visualizer(new Map(), visualizerOptions.parse({}), buildPainter(registry));
  const sample = { arrays: { depth: dot(1), view: dot(2) }, meta: {} };

  expect(visualizer.picturesOf(sample)).toEqual([dot(2), dot(9)]);
  expect(visualizer.picturesOf(sample, ['depth'])).toEqual([dot(9)]);
  expect(visualizer.picturesOf({ arrays: { gt: dot(3), img: dot(4) }, meta: {} })).toEqual([
    dot(4),
    dot(3),
  ]);
});

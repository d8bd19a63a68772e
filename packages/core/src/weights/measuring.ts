/** The steps of measuring a state dict that architectures of any task have in common. */
import type { z } from 'zod';

import { type ComponentConfig, parseOptions } from '../registry/index.js';
import type { Shapes } from './shapes.js';

export type Stated = Readonly<Record<string, unknown>>;

export function weightsOf(...layers: string[]): string[] {
  return layers.map((layer) => `${layer}.weight`);
}

/** True for half a layer too, so that the missing half is reported. */
export function hasLayer(shapes: Shapes, layer: string): boolean {
  return shapes.has(`${layer}.weight`) || shapes.has(`${layer}.bias`);
}

/** The length of a list of blocks, each of which must have a 3×3 `layer` of the body's width. */
export function countBlocks(shapes: Shapes, list: string, layer: string, features: number): number {
  const count = Math.max(1, shapes.lengthOf(list));
  for (let block = 0; block < count; block++) {
    shapes.expect(`${list}.${block}.${layer}.weight`, [features, features, 3, 3]);
  }
  return count;
}

/** The options of a config that joins what the shapes show to what the file states. */
export function optionsOf<Options>(schema: z.ZodType<Options>, config: ComponentConfig): Options {
  const args = Object.entries(config).filter(([key]) => key !== 'type');
  return parseOptions(schema, Object.fromEntries(args), { source: `as ${config.type}` });
}

/** The steps of measuring a state dict that several networks have in common. */
import { type ComponentConfig, parseOptions } from '@limpid/core/registry';
import type { Descriptor, Shapes } from '@limpid/core/weights';
import type { z } from 'zod';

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

/** The scale of a run of pixel shuffles, from the convolution before each. */
export function measureShuffles(
  shapes: Shapes,
  features: number,
  layerAt: (step: number) => string = (step) => `upsample.${2 * step}`,
): number {
  let scale = 1;
  for (let step = 0; hasLayer(shapes, layerAt(step)); step++) {
    const key = `${layerAt(step)}.weight`;
    const factor = step === 0 && shapes.of(key, 4)[0] === 9 * features ? 3 : 2;
    shapes.expect(key, [factor ** 2 * features, features, 3, 3]);
    scale *= factor;
  }
  return scale;
}

/** The options of a config that joins what the shapes show to what the file states. */
export function optionsOf<Options>(schema: z.ZodType<Options>, config: ComponentConfig): Options {
  const args = Object.entries(config).filter(([key]) => key !== 'type');
  return parseOptions(schema, Object.fromEntries(args), { source: `as ${config.type}` });
}

export function describe(
  scale: number,
  { numInCh, numOutCh }: { numInCh: number; numOutCh: number },
  tiling: Descriptor['tiling'],
  sizeMultiple = 1,
): Descriptor {
  const channels = { inputChannels: numInCh, outputChannels: numOutCh };
  return { task: 'sr', scale, ...channels, sizeMultiple, tiling };
}

/** The steps of measuring a state dict that several networks have in common. */
import { type Descriptor, hasLayer, type Shapes } from '@limpid/core/weights';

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

export function describe(
  scale: number,
  { numInCh, numOutCh }: { numInCh: number; numOutCh: number },
  tiling: Descriptor['tiling'],
  sizeMultiple = 1,
): Descriptor {
  const channels = { inputChannels: numInCh, outputChannels: numOutCh };
  return { task: 'sr', scale, ...channels, sizeMultiple, tiling };
}

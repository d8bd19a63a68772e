import type { DataSample, PixelArray } from '@limpid/core/contracts';
import type { Registry } from '@limpid/core/registry';

/**
 * Turns the arrays of a task's sample into pictures, in the order to show them, where they are not
 * images as they stand. It gives nothing for a sample of another task.
 */
export type Painter = (sample: DataSample) => Record<string, PixelArray> | undefined;

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    painter: Painter;
  }
}

/** No config names a painter: each one in the registry is asked, and the first to answer draws. */
export function buildPainter(registry: Registry): Painter {
  const painters = registry.types('painter').map((type) => registry.build('painter', { type }));
  return (sample) =>
    painters.reduce<ReturnType<Painter>>((found, paint) => found ?? paint(sample), undefined);
}

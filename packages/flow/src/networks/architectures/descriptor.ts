import type { Descriptor } from '@limpid/core/weights';

/** Motion can cross any tile's edge, so a flow network always sees whole frames. */
export function describeFlow(sizeMultiple: number): Descriptor {
  return {
    task: 'flow',
    scale: 1,
    inputChannels: 3,
    outputChannels: 2,
    sizeMultiple,
    tiling: { size: 0, overlap: 0 },
  };
}

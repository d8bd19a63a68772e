/** How each layer samples its image. The cutoff rises geometrically, and then the last few keep it. */
import type { z } from 'zod';

import type { generatorOptions } from './options.js';

/** Frequencies are in cycles, and the sampling rate in pixels, to the side of the final image. */
export interface Signal {
  readonly channels: number;
  /** In pixels, with the margin. */
  readonly size: number;
  readonly samplingRate: number;
  readonly cutoff: number;
  /** Of the band between passing and stopping. */
  readonly width: number;
}

/** What each layer gives, with the image last. The first layer's input is like its output. */
export function signalsOf(options: z.output<typeof generatorOptions>): Signal[] {
  const { outSize, imgChannels, synthesisCfg: plan } = options;
  const { numLayers, numCritical, firstCutoff, firstStopband } = plan;
  const lastCutoff = outSize / 2;
  const lastStopband = lastCutoff * plan.lastStopbandRel;

  return Array.from({ length: numLayers + 1 }, (_, layer) => {
    const progress = Math.min(layer / (numLayers - numCritical), 1);
    const cutoff = firstCutoff * (lastCutoff / firstCutoff) ** progress;
    const stopband = firstStopband * (lastStopband / firstStopband) ** progress;
    const samplingRate = 2 ** Math.ceil(Math.log2(Math.min(2 * stopband, outSize)));
    const channels = roundToEven(Math.min(plan.channelBase / 2 / cutoff, plan.channelMax));

    return {
      channels: layer === numLayers ? imgChannels : Math.max(channels, 1),
      size: layer >= numLayers - 1 ? outSize : samplingRate + 2 * plan.marginSize,
      samplingRate,
      cutoff,
      width: 2 * (Math.max(stopband, samplingRate / 2) - cutoff),
    };
  });
}

/** A layer's key states its output. */
export function layerKey({ size, channels }: Signal, layer: number): string {
  return `synthesis.L${layer}_${size}_${channels}`;
}

/** A half goes to the even neighbour, as in NumPy. */
function roundToEven(value: number): number {
  return value % 1 === 0.5 ? 2 * Math.round(value / 2) : Math.round(value);
}

import type { Descriptor } from '@limpid/core/weights';

/** For a network that makes images from noise. It takes no image, so it has no scale or tiles. */
export function describeGenerator(outputSize: number, outputChannels: number): Descriptor {
  return {
    task: 'generation',
    scale: 1,
    inputChannels: 0,
    outputChannels,
    outputSize,
    sizeMultiple: 1,
    tiling: { size: 0, overlap: 0 },
  };
}

/** For a network that scores images of one size. */
export function describeDiscriminator(inputSize: number, inputChannels: number): Descriptor {
  return {
    task: 'discrimination',
    scale: 1,
    inputChannels,
    outputChannels: 1,
    sizeMultiple: inputSize,
    tiling: { size: 0, overlap: 0 },
  };
}

/** The layers that all of these networks share. Each takes the place in a list that upstream's does. */
import {
  Conv2d,
  type Initialiser,
  Lambda,
  type Layer,
  LeakyReLU,
  SpectralNormConv2d,
} from '@limpid/core/nn';
import { pad } from '@limpid/ops';

const LEAKY_SLOPE = 0.2;

interface PaddedConvOptions {
  readonly stride?: number;
  readonly bias?: boolean;
  readonly spectral?: boolean;
  readonly initialiser?: Initialiser;
}

/** A 3×3 convolution that repeats the edge pixels, so that a frame's border looks like its inside. */
export function paddedConv(
  inputs: number,
  outputs: number,
  { spectral = false, ...options }: PaddedConvOptions = {},
): Layer[] {
  const Convolution = spectral ? SpectralNormConv2d : Conv2d;
  return [
    new Lambda((x) => pad(x, 1, { mode: 'replicate' })),
    new Convolution(inputs, outputs, 3, { ...options, padding: 0 }),
  ];
}

export function leaky(): Layer {
  return new LeakyReLU(LEAKY_SLOPE);
}

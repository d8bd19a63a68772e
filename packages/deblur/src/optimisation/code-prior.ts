/** How a search holds the code of the blur: behind an untrained network, or as plain numbers. */
import { withInitialisation } from '@limpid/core/nn';
import type { Size } from '@limpid/fileio/image';
import {
  interpolate,
  mean,
  type Random,
  reshape,
  square,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
  type Variable,
  variable,
} from '@limpid/ops';

import { cellsIn } from '../blur/blur.js';
import { KernelDIP, NOISE_PER_CELL } from '../networks/priors/kernel-dip.js';
import { PriorInput } from './noise.js';

/** The network reflects its deepest features, which takes two of them. */
const FEWEST_CELLS = 2;

export interface CodePrior {
  readonly parameters: readonly Variable[];
  draw(): Tensor4D;
  /** How far the code is from the one that the search should start from. */
  warmUpLoss(): Tensor;
  dispose(): void;
}

export interface DeepCodeSettings {
  readonly kernelDip: { readonly nf: number; readonly nBlocks: number };
  readonly regNoiseStd: number;
}

export class DeepCode implements CodePrior {
  readonly network: KernelDIP;
  readonly parameters: readonly Variable[];
  readonly input: PriorInput;
  private readonly start: Tensor4D;

  /** `start` stays the caller's, and is stretched to the grid of a picture of `size`. */
  constructor(start: Tensor4D, size: Size, settings: DeepCodeSettings, random: Random) {
    const { nf, nBlocks } = settings.kernelDip;
    const [rows, columns] = [size.height, size.width].map((side) =>
      Math.max(FEWEST_CELLS, cellsIn(side)),
    );
    const shape = [1, rows * NOISE_PER_CELL, columns * NOISE_PER_CELL, nf];

    this.network = withInitialisation(
      random,
      () => new KernelDIP({ nf, nBlocks, kernelDim: start.shape[3] }),
    );
    this.parameters = [...this.network.namedParameters().values()];
    this.input = new PriorInput(shape, settings.regNoiseStd, random);
    this.start = start;
  }

  draw(): Tensor4D {
    return tidy(() => this.network.call(this.input.draw()));
  }

  warmUpLoss(): Tensor {
    return distanceFrom(this.start, this.draw());
  }

  dispose(): void {
    this.network.dispose();
    this.input.dispose();
  }
}

/** One cell, and so one blur for the whole picture. It suits a short code with a prior of its own. */
export class PlainCode implements CodePrior {
  readonly parameters: readonly Variable[];
  private readonly start: Tensor4D;

  constructor(start: Tensor4D) {
    this.start = start;
    this.parameters = [tidy(() => variable(interpolate(start, { size: 1 })))];
  }

  draw(): Tensor4D {
    return reshape(this.parameters[0], [1, 1, 1, -1]);
  }

  warmUpLoss(): Tensor {
    return distanceFrom(this.start, this.draw());
  }

  dispose(): void {
    this.parameters[0].dispose();
  }
}

function distanceFrom(start: Tensor4D, code: Tensor4D): Tensor {
  return mean(square(sub(code, interpolate(start, { size: [code.shape[1], code.shape[2]] }))));
}

/**
 * Generic deblurring in a kernel space whose blurs are convolutions. It alternates between the
 * picture's strong edges and the code that blurs them into the photo, and then deconvolves.
 *
 * The likeliest pair of picture and blur is the photo itself and no blur. Counting edges, and not
 * their steepness, is what makes a sharp picture the cheaper explanation.
 */
import {
  add,
  addScaled,
  clamp,
  concat,
  dispose,
  div,
  interpolate,
  lerp,
  mean,
  mul,
  narrow,
  pad,
  pow,
  reshape,
  split,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

import { KERNEL_RADIUS } from '../../blur-kernel.js';
import type { CompactKernelWizard } from '../../networks/compact-kernel-wizard.js';
import { readLoss, type Search } from '../search.js';
import { minimiseQuadratic } from './conjugate-gradients.js';
import { edgePicture } from './edge-picture.js';

/** The last deconvolution has a hyper-Laplacian prior, by reweighted least squares (Levin et al., 2007). */
const SPARSITY = { weight: 8e-4, exponent: 0.8, smoothing: 5e-4 };
const LEAST_CHANGE = 1e-12;
const REWEIGHTINGS = 2;
const STEPS_PER_REWEIGHTING = 6;

export interface SparsePriorProblem {
  readonly space: CompactKernelWizard;
  /** The search disposes of it. */
  readonly blurry: Tensor4D;
  /** A cautious estimate of the sharp picture. The search disposes of it. */
  readonly guess: Tensor4D;
  /** What the first step starts from, in place of the guess. */
  readonly startCode?: Tensor4D | undefined;
}

export class SparsePriorSearch implements Search {
  private readonly problem: SparsePriorProblem;
  private readonly grey: Tensor4D;
  /** One cell, and so one blur for the whole tile. */
  private code: Tensor4D | undefined;
  private estimates = 0;

  constructor(problem: SparsePriorProblem) {
    const { blurry, startCode } = problem;
    this.problem = problem;
    this.grey = greyOf(blurry);
    this.code = startCode && tidy(() => interpolate(startCode, { size: 1 }));
  }

  async step(): Promise<void> {
    const edges = tidy(() => this.findEdges());
    const codes = tidy(() => this.proposeCodes(edges));
    try {
      const misfits = await Promise.all(
        codes.map((code) => readLoss(() => this.misfitOf(edges, code))),
      );
      const [earlier, best] = [this.code, codes[misfits.indexOf(Math.min(...misfits))]];
      // Each estimate errs in its own way, and a run of them can drift, so they are averaged.
      this.code = lerp(earlier ?? best, best, 1 / ++this.estimates);
      dispose(earlier);
    } finally {
      dispose(edges, codes);
    }
  }

  picture(): Promise<Tensor4D | undefined> {
    const { code } = this;
    return Promise.resolve(code && tidy(() => this.temper(this.deconvolve(code))));
  }

  dispose(): void {
    dispose(this.problem.blurry, this.problem.guess, this.grey, this.code);
  }

  private findEdges(): Tensor4D {
    const { space, guess } = this.problem;
    return this.code
      ? edgePicture(this.grey, space.kernelsOf(this.code))
      : withMargin(greyOf(guess));
  }

  /** The extractor gives each cell a code. Any of them, or their mean, may suit the whole tile best. */
  private proposeCodes(edges: Tensor4D): Tensor4D[] {
    const { space } = this.problem;
    const extracted = space.call(withoutMargin(edges), this.grey).mean;
    const cells = reshape(extracted, [-1, 1, 1, space.kernelDim]);
    return [
      mean(cells, 0, { keepDims: true }) as Tensor4D,
      ...split(cells, cells.shape[0], 0),
      ...(this.code ? [this.code.clone()] : []),
    ];
  }

  private misfitOf(edges: Tensor4D, code: Tensor4D): Tensor {
    return mean(square(slopesOf(sub(this.blur(edges, code), this.grey))));
  }

  private deconvolve(code: Tensor4D): Tensor4D {
    const { blurry } = this.problem;
    let sharp = withMargin(blurry);
    for (let pass = 0; pass < REWEIGHTINGS; pass++) {
      const strength = add(
        mean(square(slopesOf(sharp)), 3, { keepDims: true }),
        SPARSITY.smoothing,
      );
      const weights = mul(pow(strength, SPARSITY.exponent / 2 - 1), SPARSITY.weight);
      const energy = (x: Tensor4D, withData: boolean): Tensor =>
        add(
          sum(square(sub(this.blur(x, code), withData ? blurry : 0))),
          sum(mul(square(slopesOf(x)), weights)),
        );
      sharp = minimiseQuadratic(energy, sharp, STEPS_PER_REWEIGHTING);
    }
    return withoutMargin(sharp);
  }

  /**
   * A blur that the space cannot express leaves ringing, which is worse than the blur. So the change
   * to the photo is scaled by the one number, from 0 to 1, that brings it nearest to the guess.
   */
  private temper(sharp: Tensor4D): Tensor4D {
    const { blurry, guess } = this.problem;
    const change = sub(sharp, blurry);
    const share = div(
      mean(mul(change, sub(guess, blurry))),
      add(mean(square(change)), LEAST_CHANGE),
    );
    return addScaled(blurry, change, clamp(share, 0, 1));
  }

  private blur(x: Tensor4D, code: Tensor4D): Tensor4D {
    return withoutMargin(this.problem.space.adaptKernel(x, code));
  }
}

function greyOf(image: Tensor4D): Tensor4D {
  return tidy(() => mean(image, 3, { keepDims: true }) as Tensor4D);
}

/** The differences across and down, as twice the channels. They are a pixel smaller than the image. */
function slopesOf(image: Tensor4D): Tensor4D {
  const [, height, width] = image.shape;
  const from = (top: number, left: number): Tensor4D =>
    narrow(narrow(image, 1, top, height - 1), 2, left, width - 1);
  const here = from(0, 0);
  return concat([sub(from(0, 1), here), sub(from(1, 0), here)]);
}

/** The blur drew on the scene beyond the photo's edges, so that is sought too. */
function withMargin(image: Tensor4D): Tensor4D {
  return pad(image, KERNEL_RADIUS, { mode: 'replicate' });
}

function withoutMargin(image: Tensor4D): Tensor4D {
  return pad(image, -KERNEL_RADIUS);
}

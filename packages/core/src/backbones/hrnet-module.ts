import { add, interpolate, relu, type Tensor4D } from '@limpid/ops';

import { type Layer, Module, Sequential } from '../nn/index.js';
import { BasicBlock, batchNormOf, convNorm, type NormFactory } from './residual-blocks.js';

/** Resizes a branch to the size of another, as HRNet does. */
export function upsampleTo(x: Tensor4D, { shape }: Tensor4D): Tensor4D {
  return interpolate(x, { size: [shape[1], shape[2]], mode: 'bilinear', alignCorners: true });
}

/** Runs blocks on branches that each halve the resolution, and then sums all of them into each. */
export class HighResolutionModule extends Module<[branches: readonly Tensor4D[]], Tensor4D[]> {
  private readonly branches: readonly Layer[];
  /** By target and then by source. A branch reaches itself unchanged. */
  private readonly fuseLayers: readonly (Layer | undefined)[][];

  constructor(widths: readonly number[], blocks: number, norm = batchNormOf) {
    super();
    this.branches = widths.map((width) =>
      Sequential.repeat(blocks, () => new BasicBlock(width, norm)),
    );
    this.fuseLayers = widths.map((outputs, target) =>
      widths.map((inputs, source) => link(inputs, outputs, target - source, norm)),
    );
  }

  protected forward(inputs: readonly Tensor4D[]): Tensor4D[] {
    const branches = this.branches.map((branch, index) => branch.call(inputs[index]));

    return this.fuseLayers.map((links, target) => {
      const terms = branches.map((branch, source) => {
        const term = links[source]?.call(branch) ?? branch;
        return source > target ? upsampleTo(term, branches[target]) : term;
      });
      return relu(terms.reduce((total, term) => add(total, term)));
    });
  }
}

function link(
  inputs: number,
  outputs: number,
  halvings: number,
  norm: NormFactory,
): Layer | undefined {
  if (halvings <= 0) {
    return halvings === 0 ? undefined : convNorm(inputs, outputs, 1, { norm });
  }
  return Sequential.repeat(halvings, (step) => {
    const isLast = step === halvings - 1;
    return convNorm(inputs, isLast ? outputs : inputs, 3, { stride: 2, norm, rectify: !isLast });
  });
}

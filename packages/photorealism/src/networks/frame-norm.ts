import { type Layer, Norm, type NormLayerOptions } from '@limpid/core/nn';
import {
  add,
  addScaled,
  dispose,
  div,
  groupNorm,
  keep,
  mean,
  mul,
  reshape,
  sqrt,
  square,
  sub,
  type Tensor,
  type Tensor4D,
} from '@limpid/ops';
import { z } from 'zod';

export const GROUPS = 8;
const EPSILON = 1e-5;
/** In a view of [frame, pixel, group, channel of the group]. */
const WITHIN_A_GROUP = [1, 3];

/** Upstream trains on one frame at a time and tracks nothing, so its `batch` is the same as `inst`. */
export const normKind = z.enum(['group', 'inst', 'batch', 'none']);
export type NormKind = z.output<typeof normKind>;

/** A list of one layer, or of none. */
export function normOf(kind: NormKind, channels: number): Layer[] {
  return kind === 'none' ? [] : [new FrameNorm(kind === 'group' ? GROUPS : channels, channels)];
}

let holding: HeldStatistics | undefined;

/** Group normalisation, by a frame's own statistics unless some are {@link HeldStatistics held}. */
export class FrameNorm extends Norm {
  readonly groups: number;

  constructor(groups: number, channels: number, options: NormLayerOptions = {}) {
    super([channels], options);
    this.groups = groups;
  }

  protected forward(x: Tensor4D): Tensor4D {
    if (!holding) {
      return groupNorm(x, this.groups, this.options);
    }
    const normalised = holding.normalise(this, x);
    return this.weight && this.bias ? add(mul(normalised, this.weight), this.bias) : normalised;
  }
}

/**
 * Makes each norm keep the statistics of the first picture that it sees. Tiles that were each
 * normalised by their own would differ in tone.
 */
export class HeldStatistics {
  private readonly byNorm = new Map<FrameNorm, { shift: Tensor; gain: Tensor }>();

  during<T>(compute: () => T): T {
    holding = this;
    try {
      return compute();
    } finally {
      holding = undefined;
    }
  }

  normalise(norm: FrameNorm, x: Tensor4D): Tensor4D {
    const view = reshape(x, [1, -1, norm.groups, x.shape[3] / norm.groups]);
    const held = this.byNorm.get(norm) ?? measure(view);
    this.byNorm.set(norm, held);
    return reshape(addScaled(held.shift, view, held.gain), x.shape);
  }

  dispose(): void {
    dispose([...this.byNorm.values()]);
    this.byNorm.clear();
  }
}

function measure(view: Tensor): { shift: Tensor; gain: Tensor } {
  const centre = mean(view, WITHIN_A_GROUP, { keepDims: true });
  const variance = mean(square(sub(view, centre)), WITHIN_A_GROUP, { keepDims: true });
  const deviation = sqrt(add(variance, EPSILON));
  return { shift: keep(div(sub(0, centre), deviation)), gain: keep(div(1, deviation)) };
}

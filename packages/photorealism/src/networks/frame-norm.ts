import { type Layer, Norm, type NormLayerOptions } from '@limpid/core/nn';
import {
  add,
  addScaled,
  dispose,
  div,
  broadcastTo,
  keep,
  mean,
  mul,
  reshape,
  sqrt,
  square,
  sub,
  type Tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';
import { z } from 'zod';

export const GROUPS = 8;
const EPSILON = 1e-5;
const PIXELS = [1, 2];

/** Upstream trains on one frame at a time and tracks nothing, so its `batch` is the same as `inst`. */
export const normKind = z.enum(['group', 'inst', 'batch', 'none']);
export type NormKind = z.output<typeof normKind>;

/** A list of one layer, or of none. */
export function normOf(kind: NormKind, channels: number): Layer[] {
  return kind === 'none' ? [] : [new FrameNorm(kind === 'group' ? GROUPS : channels, channels)];
}

/** For each channel of each frame, those of its group. */
interface Statistics {
  readonly centre: Tensor;
  readonly deviation: Tensor;
}

const scope: { held?: HeldStatistics | undefined } = {};

/** Group normalisation, by a frame's own statistics unless some are {@link HeldStatistics held}. */
export class FrameNorm extends Norm {
  private readonly groups: number;

  constructor(groups: number, channels: number, options: NormLayerOptions = {}) {
    super([channels], options);
    this.groups = groups;
  }

  protected forward(x: Tensor4D): Tensor4D {
    const measure = (): Statistics => tidy(() => statisticsOf(x, this.groups));
    const { centre, deviation } = scope.held?.obtain(this, measure) ?? measure();
    const centred = sub(x, centre);
    const gain = this.weight ? div<Tensor>(this.weight, deviation) : div(1, deviation);
    return this.bias
      ? (addScaled<Tensor>(this.bias, centred, gain) as Tensor4D)
      : mul(centred, gain);
  }
}

/**
 * Makes each norm keep the statistics of the first picture that it sees. Tiles that were each
 * normalised by their own would differ in tone.
 */
export class HeldStatistics {
  private readonly byNorm = new Map<FrameNorm, Statistics>();

  during<T>(compute: () => T): T {
    scope.held = this;
    try {
      return compute();
    } finally {
      scope.held = undefined;
    }
  }

  obtain(norm: FrameNorm, measure: () => Statistics): Statistics {
    const statistics = this.byNorm.get(norm) ?? measure();
    [statistics.centre, statistics.deviation].forEach(keep);
    this.byNorm.set(norm, statistics);
    return statistics;
  }

  dispose(): void {
    dispose([...this.byNorm.values()]);
    this.byNorm.clear();
  }
}

/** A group can be two channels wide, too few for a vector. So pixels are pooled first, and groups after. */
function statisticsOf(x: Tensor4D, groups: number): Statistics {
  const [batch, , , channels] = x.shape;
  const grouped = [batch, groups, channels / groups];
  const pooled = (values: Tensor): Tensor => {
    const byGroup = mean(reshape(mean(values, PIXELS), grouped), 2, { keepDims: true });
    return reshape(broadcastTo(byGroup, grouped), [batch, 1, 1, channels]);
  };

  const centre = pooled(x);
  return { centre, deviation: sqrt(add(pooled(square(sub(x, centre))), EPSILON)) };
}

import type { SPyNet } from '@limpid/flow/networks';
import { abs, dispose, max, sub, type Tensor4D, tidy, withoutGradients } from '@limpid/ops';

import type { Clip } from '../video-network.js';

/** The flows between a clip's neighbouring frames. Each is estimated once, when first asked for. */
export class ClipMotion {
  private readonly estimator: SPyNet;
  private readonly clip: Clip;
  private readonly isMirrored: boolean;
  private readonly flows = new Map<string, Tensor4D>();

  constructor(estimator: SPyNet, clip: Clip) {
    this.estimator = estimator;
    this.clip = clip;
    this.isMirrored = isMirrored(clip);
  }

  /** The flow that warps frame `source` onto frame `target`. It stays this object's. */
  between(target: number, source: number): Tensor4D {
    // Recipes lengthen a clip with its own reverse, in which every pair of frames comes twice.
    if (this.isMirrored && source < target) {
      const last = this.clip.length - 1;
      return this.between(last - target, last - source);
    }

    const key = `${target} ${source}`;
    const flow =
      this.flows.get(key) ?? this.estimator.call(this.clip[target], this.clip[source]).flow;
    this.flows.set(key, flow);
    return flow;
  }

  dispose(): void {
    dispose(...this.flows.values());
  }
}

function isMirrored(clip: Clip): boolean {
  const firstHalf = clip.slice(0, clip.length / 2);
  return firstHalf.every((frame, index) => areEqual(frame, clip[clip.length - 1 - index]));
}

function areEqual(a: Tensor4D, b: Tensor4D): boolean {
  return withoutGradients(() => tidy(() => max(abs(sub(a, b))).dataSync()[0] === 0));
}

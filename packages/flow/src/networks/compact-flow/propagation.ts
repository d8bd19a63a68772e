import { chain, Conv2d, kaimingNormal, Module, Sequential } from '@limpid/core/nn';
import {
  add,
  concat,
  log,
  mul,
  narrow,
  softmax,
  sub,
  type Tensor4D,
  tidy,
  withoutGradients,
} from '@limpid/ops';

import { neighbours, type Offset } from './filters.js';
import { dot, type Linearisation, mismatch, type Step } from './lucas-kanade.js';

/** The near ones smooth the flow. The far ones lie beyond a window that straddles an edge. */
const OFFSETS: readonly Offset[] = [
  [-2, 0],
  [2, 0],
  [0, -2],
  [0, 2],
  [-4, -4],
  [4, -4],
  [-4, 4],
  [4, 4],
];

/** Besides its neighbours' flows, a pixel may keep its own, from after the step or before it. */
const CANDIDATES = OFFSETS.length + 2;
const CERTAINTIES = 3;
const CUES = CANDIDATES + (CANDIDATES - 1) + OFFSETS.length + CERTAINTIES;

/** A quarter of a pixel, and eight grey levels, count as a difference of 1. */
const FLOW_GAIN = 4;
const COLOUR_GAIN = 16;

/** They bring the logarithms of the cues to about the unit range. */
const CUE_FLOOR = 0.5;
const CUE_GAIN = 0.4;

/** Both frames at one size. */
export interface Level {
  readonly frames: Linearisation;
  /** The squared difference in colour between each pixel and each of its neighbours. */
  readonly contrasts: Tensor4D;
}

export function contrastsOf(image: Tensor4D): Tensor4D {
  return concat(OFFSETS.map((offset) => apart(neighbours(image, offset), image, COLOUR_GAIN)));
}

/**
 * Replaces each pixel's flow with a learned blend of its own and its neighbours'. It sees how well
 * each fits, but no flow itself, so what it learns on small motions holds for large ones.
 */
export class Propagation extends Module<[level: Level, before: Tensor4D, step: Step]> {
  private readonly layers: Sequential;

  constructor(width: number, depth: number) {
    super();
    const hidden = { activation: 'relu', initialiser: kaimingNormal() } as const;
    this.layers = new Sequential([
      ...Array.from({ length: depth }, (_, i) => new Conv2d(i ? width : CUES, width, 3, hidden)),
      new Conv2d(width, CANDIDATES, 3, { initialiser: kaimingNormal({ scale: 0.1 }) }),
    ]);
  }

  protected forward(level: Level, before: Tensor4D, step: Step): Tensor4D {
    const rivals = [before, ...OFFSETS.map((offset) => neighbours(step.flow, offset))];
    const candidates = [step.flow, ...rivals];
    const shares = chain(step.flow, [
      () => withoutGradients(() => cuesOf(level, step, rivals)),
      this.layers,
      (scores) => softmax(scores),
    ]);
    return blend(candidates, shares);
  }
}

function cuesOf({ frames, contrasts }: Level, step: Step, rivals: readonly Tensor4D[]): Tensor4D {
  const distances = (): Tensor4D =>
    concat([
      ...[step.flow, ...rivals].map((flow) => mismatch(frames, flow)),
      ...rivals.map((flow) => apart(flow, step.flow, FLOW_GAIN)),
      contrasts,
      step.certainty,
    ]);
  // They span many powers of ten, and it is their ratios that matter.
  return chain(step.flow, [distances, (x) => add(x, CUE_FLOOR), log, (x) => mul(x, CUE_GAIN)]);
}

function blend(candidates: readonly Tensor4D[], shares: Tensor4D): Tensor4D {
  const part = (index: number): Tensor4D => mul(candidates[index], narrow(shares, 3, index, 1));
  return chain(
    tidy(() => part(0)),
    candidates.slice(1).map((_, index) => (total) => add(total, part(index + 1))),
  );
}

function apart(a: Tensor4D, b: Tensor4D, gain: number): Tensor4D {
  return tidy(() => {
    const difference = mul(sub(a, b), gain);
    return dot(difference, difference);
  });
}

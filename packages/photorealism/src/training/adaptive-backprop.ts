import { buffer, Module } from '@limpid/core/nn';
import { type Random, tensor, type Tensor, tidy, type Variable } from '@limpid/ops';

const MOST_SKIPS = 1000;
/** The probability before a discriminator's first run: a certainty, in upstream's figure. */
const AT_FIRST = 1.01;

interface Throttle {
  /** How many updates it sits out for each that it takes, on average. */
  skips: number;
  /** The accuracies to note before `skips` moves. */
  wait: number;
  noted: number;
  total: number;
  hasRun: number;
}

const START: Throttle = { skips: 1, wait: 10, noted: 0, total: 0, hasRun: 0 };
const FIELDS = Object.keys(START) as (keyof Throttle)[];

/** Of a discriminator's outputs in one update, how many were on the right side of a half. */
export interface Tally {
  readonly correct: number;
  readonly count: number;
}

/**
 * Updates a discriminator less often while its accuracy is above a target, so that none of an
 * ensemble runs away from the generator. Its state is a buffer, which checkpoints keep.
 */
export class AdaptiveBackprop extends Module<[Random], number[]> {
  private readonly state: Variable;
  private readonly target: number;

  constructor(discriminators: number, target: number) {
    super();
    this.target = target;
    this.state = buffer(() => packed(Array<Throttle>(discriminators).fill(START)));
  }

  probabilities(): number[] {
    return this.throttles().map(({ skips, hasRun }) => (hasRun ? 1 / (1 + skips) : AT_FIRST));
  }

  /** Takes the tallies of each discriminator that ran, by its number, and pools them. */
  update(tallies: ReadonlyMap<number, readonly Tally[]>): void {
    const throttles = this.throttles();
    for (const [index, own] of tallies) {
      const pooled = (key: keyof Tally): number => own.reduce((sum, each) => sum + each[key], 0);
      this.note(throttles[index], pooled('correct') / pooled('count'));
    }
    tidy(() => this.state.assign(packed(throttles)));
  }

  /** Draws the numbers of the discriminators to update. */
  protected forward(random: Random): number[] {
    return this.probabilities().flatMap((p, index) => (random.uniform(0, 1) < p ? [index] : []));
  }

  private note(throttle: Throttle, accuracy: number): void {
    throttle.hasRun = 1;
    throttle.noted += 1;
    // Upstream adds in float32, which decides a mean that is at the target.
    throttle.total = Math.fround(throttle.total + Math.fround(accuracy));
    if (throttle.noted >= throttle.wait) {
      const change = throttle.total / throttle.noted > this.target ? 1 : -1;
      const skips = Math.min(MOST_SKIPS, Math.max(0, throttle.skips + change));
      Object.assign(throttle, { skips, wait: skips, noted: 0, total: 0 });
    }
  }

  private throttles(): Throttle[] {
    const rows = this.state.arraySync() as number[][];
    return rows.map(([skips, wait, noted, total, hasRun]) => ({
      skips,
      wait,
      noted,
      total,
      hasRun,
    }));
  }
}

function packed(throttles: readonly Throttle[]): Tensor {
  const values = throttles.flatMap((throttle) => FIELDS.map((field) => throttle[field]));
  return tensor(values, [throttles.length, FIELDS.length]);
}

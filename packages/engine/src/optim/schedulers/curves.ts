import type { Rule } from './scheduler.js';

/** Half a cosine wave, from 1 at progress 0 to 0 at progress 1. It climbs again after that. */
export function halfCosine(progress: number): number {
  return (1 + Math.cos(Math.PI * progress)) / 2;
}

/**
 * Keeps a value's height above `floor` in proportion to `curve`. It applies each step's change as a
 * ratio, so what other schedulers did to the value is kept.
 */
export function track(
  curve: (step: number) => number,
  floorOf: (initial: number) => number = () => 0,
): Rule {
  return (value, step, initial) => {
    const floor = floorOf(initial);
    const before = step === 0 ? 1 : curve(step - 1);
    // No ratio leads away from zero, so there the curve starts afresh from the initial value.
    return before === 0
      ? value + (initial - floor) * curve(step)
      : floor + (value - floor) * (curve(step) / before);
  };
}

/** Multiplies by `gamma` at each milestone, and twice at one that is listed twice. */
export function dropAt(milestones: readonly number[], gamma: number): Rule {
  return (value, step) => value * gamma ** milestones.filter((each) => each === step).length;
}

/** The period that holds `step`, and the steps since its start. Nothing, after the last period. */
export function periodAt(
  step: number,
  periods: readonly number[],
): { index: number; offset: number } | undefined {
  let offset = step;
  for (const [index, period] of periods.entries()) {
    if (offset < period) {
      return { index, offset };
    }
    offset -= period;
  }
  return undefined;
}

import { LimpidError } from '@limpid/fileio/base';

/** Real configs take a few thousand steps and nest about ten deep. */
const MOST_STEPS = 2_000_000;
export const MOST_DEPTH = 100;

/** Bounds the time and memory that a config and its bases can take. */
export class WorkBudget {
  private spent = 0;

  /** Call before doing the work. A step is about one operation, list item or character. */
  spend(steps = 1): void {
    this.spent += steps;
    if (this.spent > MOST_STEPS) {
      throw new LimitError(`the config takes more than ${MOST_STEPS} steps to work out`);
    }
  }

  /** One step of a walk through nested values. */
  descend(depth: number): void {
    if (depth > MOST_DEPTH) {
      throw new LimitError(`a value contains itself, or is nested more than ${MOST_DEPTH} deep`);
    }
    this.spend();
  }
}

/** Its message lacks the file, which the catcher adds. */
export class LimitError extends LimpidError {}

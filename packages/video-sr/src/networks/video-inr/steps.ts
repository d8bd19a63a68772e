/** Work that pauses after each step. The caller owns what it returns. */
export type Steps<Result> = Generator<undefined, Result, void>;

/** Does all the steps at once. */
export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) {
      return step.value;
    }
  }
}

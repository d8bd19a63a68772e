import { type OptimWrapper, OptimWrapperDict } from '@limpid/engine/optim';

/** Optimizers with a learning rate for each scale. They may start afresh at each. */
export class GrowingOptimizers extends OptimWrapperDict {
  /** For each wrapper, its rate at a scale over the rate that its config gives. */
  private readonly factors = new Map<OptimWrapper, (scale: number) => number>();
  private readonly resets: boolean;

  constructor(
    wrappers: ReadonlyMap<string, OptimWrapper>,
    rates: ReadonlyMap<string, ReadonlyMap<number, number>>,
    resets: boolean,
    firstScale: number,
  ) {
    super(wrappers);
    this.resets = resets;
    for (const [name, wrapper] of wrappers) {
      const { lr } = wrapper.groups[0];
      const factorAt = (scale: number): number =>
        lr === 0 ? 1 : (rates.get(name)?.get(scale) ?? lr) / lr;
      this.factors.set(wrapper, factorAt);
      wrapper.scaleLearningRate(factorAt(firstScale));
    }
  }

  /** Rates are multiplied and not set, so that schedulers and `paramwise_cfg` keep their effect. */
  grow(from: number, to: number): void {
    for (const [wrapper, factorAt] of this.factors) {
      wrapper.scaleLearningRate(factorAt(to) / factorAt(from));
      if (this.resets) {
        wrapper.restart();
      }
    }
  }
}

import { LimpidError } from '@limpid/fileio/base';

import type { OptimWrapper } from './optim-wrapper.js';
import { nestStates, stateWithin, type TrainingState } from './training-state.js';

/** One wrapper for each part of a model that trains apart, such as a GAN's two networks. */
export class OptimWrapperDict {
  private readonly byName: ReadonlyMap<string, OptimWrapper>;

  constructor(byName: ReadonlyMap<string, OptimWrapper>) {
    this.byName = byName;
  }

  wrappers(): ReadonlyMap<string, OptimWrapper> {
    return this.byName;
  }

  has(name: string): boolean {
    return this.byName.has(name);
  }

  get(name: string): OptimWrapper {
    const wrapper = this.byName.get(name);
    if (wrapper === undefined) {
      const names = [...this.byName.keys()].join(', ');
      throw new LimpidError(`optim_wrapper has ${names}, but the model also needs "${name}".`);
    }
    return wrapper;
  }

  planRun(iterations: number): void {
    this.byName.forEach((wrapper) => wrapper.planRun(iterations));
  }

  scaleLearningRate(factor: number): void {
    this.byName.forEach((wrapper) => wrapper.scaleLearningRate(factor));
  }

  /** Each wrapper's report, under keys such as `generator.lr`. */
  report(): Record<string, number> {
    const entries = [...this.byName].flatMap(([name, wrapper]) =>
      Object.entries(wrapper.report()).map(([key, value]) => [`${name}.${key}`, value] as const),
    );
    return Object.fromEntries(entries);
  }

  state(): TrainingState {
    return nestStates(
      Object.fromEntries([...this.byName].map(([name, wrapper]) => [name, wrapper.state()])),
    );
  }

  loadState(state: TrainingState): void {
    this.byName.forEach((wrapper, name) => wrapper.loadState(stateWithin(state, name)));
  }

  dispose(): void {
    this.byName.forEach((wrapper) => wrapper.dispose());
  }
}

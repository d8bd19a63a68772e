import { type AnyModule, Linear, Module, seedInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { add, detach, mean, square, tensor, type Tensor, tidy } from '@limpid/ops';
import { onTestFinished } from 'vitest';

import {
  buildOptimWrapper,
  components,
  type OptimWrapper,
  type TrainingState,
} from '../../src/optim/index.js';

export const context = {
  registry: new Registry(components),
  source: 'mine.yaml',
  defaultScope: 'mmagic',
};

export class TinyGan extends Module<[Tensor], Tensor> {
  readonly generator = new Linear(3, 2);
  readonly discriminator = new Linear(2, 1);

  protected forward(x: Tensor) {
    return this.discriminator.call(this.generator.call(x));
  }
}

export function tinyGan(): TinyGan {
  seedInitialisation(1);
  const model = new TinyGan();
  onTestFinished(() => model.dispose());
  return model;
}

export function wrapperFor<Wrapper = OptimWrapper>(
  model: AnyModule,
  config: unknown,
  notify?: (message: string) => void,
) {
  const wrapper = buildOptimWrapper(model, config, { ...context, notify });
  onTestFinished(() => wrapper.dispose());
  return wrapper as Wrapper;
}

/** Trains on a batch that depends on the iteration alone. */
export function trainOnce(model: TinyGan, wrapper: OptimWrapper, iteration: number): void {
  const values = Array.from({ length: 6 }, (_, index) => Math.sin(7 * iteration + index));
  tidy(() => {
    wrapper.updateParams(() => mean(square(add(model.call(tensor(values, [2, 3])), 1))));
  });
}

export function valuesOf(module: AnyModule): number[] {
  return [...module.stateDict().values()].flatMap((each) => [...each.dataSync()]);
}

/** A state as it comes back from a file: through JSON, with its tensors in another order. */
export function reread({ tensors, values }: TrainingState): TrainingState {
  const copies = [...tensors].reverse().map(([name, each]) => [name, detach(each)] as const);
  onTestFinished(() => copies.forEach(([, each]) => each.dispose()));
  return { tensors: new Map(copies), values: JSON.parse(JSON.stringify(values)) };
}

import type { Tensor } from '@limpid/ops';

import type { Settings } from './parameter-group.js';

/** A parameter, and the tensors that an optimizer keeps beside it under names of its choosing. */
export interface Slots {
  readonly parameter: Tensor;
  readonly [name: string]: Tensor | undefined;
}

export interface UpdateStep extends Readonly<Settings> {
  /** The number of this update of the parameter, from 1. */
  readonly count: number;
}

/** An update rule. It holds no state: the wrapper keeps what it returns, saves it and frees it. */
export interface Optimizer {
  /** Tells whether a saved state is this optimizer's. */
  readonly name: string;
  readonly settings: Readonly<Settings>;
  /** On the first update `slots` has only the parameter. */
  update(slots: Slots, gradient: Tensor, step: UpdateStep): Slots;
}

declare module '@limpid/core/registry' {
  interface ComponentKinds {
    optimizer: Optimizer;
  }
}

import {
  add,
  div,
  differentiate,
  dispose,
  isSameShape,
  keep,
  type Tensor,
  tidy,
  type Variable,
} from '@limpid/ops';
import { z } from 'zod';

import { clip, type ClipOptions } from './clipping.js';
import type { Optimizer } from './optimizer.js';
import { groupParameters, type ParameterGroup, type WeightedParameter } from './parameter-group.js';
import { parseSaved, stateMismatch, type TrainingState } from './training-state.js';
import { VariableStore } from './variable-store.js';

/** Where a saved state keeps a parameter's accumulated gradient, beside its optimizer's slots. */
const GRADIENT_SLOT = 'gradient';

const settings = z.object({
  lr: z.number(),
  weightDecay: z.number(),
  momentum: z.number().optional(),
});
const savedValues = z.strictObject({
  optimizer: z.string(),
  iteration: z.int(),
  groups: z.array(settings.extend({ initial: settings })),
  counts: z.record(z.string(), z.int()),
});

export interface OptimWrapperOptions {
  /** Iterations whose gradients are averaged into one update. */
  readonly accumulativeCounts?: number;
  readonly clipGrad?: ClipOptions;
}

interface Member {
  readonly parameter: Variable;
  readonly group: ParameterGroup;
  readonly slots: VariableStore;
  /** Updates so far. A parameter that the loss does not reach falls behind the others. */
  count: number;
}

/** Turns losses into updates: it differentiates, accumulates, clips and steps, reading nothing back. */
export class OptimWrapper {
  /** The first has the optimizer's own settings, and the others have them multiplied. */
  readonly groups: readonly ParameterGroup[];
  /** The norm of the last update's gradients before they were clipped by it. */
  gradientNorm: Tensor | undefined;

  private readonly optimizer: Optimizer;
  private readonly options: OptimWrapperOptions;
  private readonly members = new Map<string, Member>();
  private readonly accumulated = new VariableStore();
  private iteration = 0;
  private plannedIterations = Infinity;

  constructor(
    optimizer: Optimizer,
    parameters: readonly WeightedParameter[],
    options: OptimWrapperOptions = {},
  ) {
    this.optimizer = optimizer;
    this.options = options;
    this.groups = groupParameters(parameters, optimizer.settings);

    for (const group of this.groups) {
      for (const [name, parameter] of group.parameters) {
        this.members.set(name, { parameter, group, slots: new VariableStore(), count: 0 });
      }
    }
  }

  /** Calls of `updateParams` that make one update. */
  get accumulativeCounts(): number {
    return this.options.accumulativeCounts ?? 1;
  }

  /** This wrapper under the empty name, so that callers can treat it like an `OptimWrapperDict`. */
  wrappers(): ReadonlyMap<string, OptimWrapper> {
    return new Map([['', this]]);
  }

  /** Tells the run's length, so that a last, shorter group of accumulated gradients is applied. */
  planRun(iterations: number): void {
    this.plannedIterations = iterations;
  }

  /** Forgets the optimizer's moments and step counts. Its settings stay as they are. */
  restart(): void {
    for (const member of this.members.values()) {
      member.slots.clear();
      member.count = 0;
    }
  }

  /** Multiplies both the present rates and those that schedulers start from. */
  scaleLearningRate(factor: number): void {
    for (const group of this.groups) {
      group.lr *= factor;
      group.initial.lr *= factor;
    }
  }

  /**
   * Takes one iteration's gradients of the loss that `compute` returns, and returns that value.
   *
   * ```ts
   * const { loss } = wrapper.updateParams(() => ({ loss: l1.call(network.call(input), target) }));
   * ```
   */
  updateParams<Value extends Tensor | { loss: Tensor }>(compute: () => Value): Value {
    const active = [...this.members].filter(([, { parameter }]) => parameter.trainable);
    const { value, gradients } = differentiate(
      compute,
      active.map(([, { parameter }]) => parameter),
    );

    const counts = this.accumulativeCounts;
    const groupStart = this.iteration - (this.iteration % counts);
    const iterationsLeft = this.plannedIterations - groupStart;
    const groupLength = iterationsLeft > 0 ? Math.min(counts, iterationsLeft) : counts;
    active.forEach(([name], index) => this.accumulate(name, gradients[index], groupLength));
    dispose(gradients);

    this.iteration += 1;
    if (this.iteration >= groupStart + groupLength && this.accumulated.entries.size > 0) {
      tidy(() => this.step());
    }
    return value;
  }

  /** The optimizer's current settings, for logs. */
  report(): Record<string, number> {
    const [{ lr, momentum, initial }] = this.groups;
    return momentum === undefined || momentum === initial.momentum ? { lr } : { lr, momentum };
  }

  state(): TrainingState {
    const tensors = new Map<string, Tensor>();
    this.accumulated.entries.forEach((sum, name) => tensors.set(`${GRADIENT_SLOT}/${name}`, sum));
    for (const [name, { slots }] of this.members) {
      slots.entries.forEach((value, slot) => tensors.set(`${slot}/${name}`, value));
    }

    const values: z.output<typeof savedValues> = {
      optimizer: this.optimizer.name,
      iteration: this.iteration,
      groups: this.groups.map(({ parameters, initial, ...now }) => ({
        ...now,
        initial: { ...initial },
      })),
      counts: Object.fromEntries([...this.members].map(([name, { count }]) => [name, count])),
    };
    return { tensors, values };
  }

  loadState({ tensors, values }: TrainingState): void {
    const saved = parseSaved(savedValues, values, 'optimizers');
    if (saved.optimizer !== this.optimizer.name) {
      throw stateMismatch(`its optimizer is ${saved.optimizer}, not ${this.optimizer.name}`);
    }
    if (saved.groups.length !== this.groups.length) {
      throw stateMismatch('it was saved with another paramwise_cfg');
    }

    this.dispose();
    for (const [key, value] of tensors) {
      const [slot] = key.split('/', 1);
      const name = key.slice(slot.length + 1);
      const member = this.members.get(name);
      if (member === undefined || !isSameShape(value.shape, member.parameter.shape)) {
        throw stateMismatch(`the model trains no ${name} of shape [${value.shape.join(', ')}]`);
      }
      if (slot === GRADIENT_SLOT) {
        this.accumulated.set(name, value);
      } else {
        member.slots.set(slot, value);
      }
    }

    this.iteration = saved.iteration;
    this.groups.forEach((group, index) => Object.assign(group, saved.groups[index]));
    this.members.forEach((member, name) => (member.count = saved.counts[name] ?? 0));
  }

  /** Frees the optimizer's own tensors. The parameters stay the model's. */
  dispose(): void {
    this.members.forEach(({ slots }) => slots.clear());
    this.accumulated.clear();
    this.gradientNorm?.dispose();
    this.gradientNorm = undefined;
  }

  private accumulate(name: string, gradient: Tensor | undefined, groupLength: number): void {
    if (gradient === undefined) {
      return;
    }
    tidy(() => {
      const earlier = this.accumulated.entries.get(name);
      const share = groupLength === 1 ? gradient : div(gradient, groupLength);
      this.accumulated.set(name, earlier ? add(earlier, share) : share);
    });
  }

  private step(): void {
    // In the order of the parameters, however they arrived, so that a resumed run adds alike.
    const due = [...this.members].filter(([name]) => this.accumulated.entries.has(name));
    const gradients = this.clipped(due.map(([name]) => this.accumulated.entries.get(name)!));
    due.forEach(([, member], index) => tidy(() => this.update(member, gradients[index])));
    this.accumulated.clear();
  }

  private clipped(gradients: Tensor[]): Tensor[] {
    if (this.options.clipGrad === undefined) {
      return gradients;
    }
    const { clipped, norm } = clip(gradients, this.options.clipGrad);
    this.gradientNorm?.dispose();
    this.gradientNorm = norm && keep(norm);
    return clipped;
  }

  private update(member: Member, gradient: Tensor): void {
    member.count += 1;
    const { lr, weightDecay, momentum } = member.group;
    const { parameter, ...slots } = this.optimizer.update(
      { ...Object.fromEntries(member.slots.entries), parameter: member.parameter },
      gradient,
      { lr, weightDecay, momentum, count: member.count },
    );

    member.parameter.assign(parameter);
    for (const [slot, value] of Object.entries(slots)) {
      if (value !== undefined) {
        member.slots.set(slot, value);
      }
    }
  }
}

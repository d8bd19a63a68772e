import type { AnyModule } from '@limpid/core/nn';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { detach, isSameShape, lerp, type Tensor, tidy, type Variable } from '@limpid/ops';
import { z } from 'zod';

import type { AveragingRule } from './averaging-rules.js';
import { parseSaved, stateMismatch, type TrainingState } from './training-state.js';
import { VariableStore } from './variable-store.js';

const savedValues = z.strictObject({ steps: z.int() });

/** A moving average of a module's weights, which usually scores better than the weights do. */
export class WeightAverage {
  private readonly source: ReadonlyMap<string, Variable>;
  private readonly buffers: ReadonlyMap<string, Variable>;
  private readonly average: ReadonlyMap<string, Variable>;
  private readonly ownCopy = new VariableStore();
  private readonly rule: AveragingRule;
  private steps = 0;

  /** The average lives in `twin`, a module of the same build, or without one in a copy of its own. */
  constructor(source: AnyModule, twin: AnyModule | undefined, rule: AveragingRule) {
    this.buffers = source.namedBuffers();
    this.source = new Map([...source.namedParameters(), ...this.buffers]);
    this.rule = rule;

    if (twin === undefined) {
      this.source.forEach((value, name) => this.ownCopy.set(name, value));
    }
    this.average = twin?.stateDict() ?? this.ownCopy.entries;

    const missing = lacking(this.average, this.source);
    if (missing.length > 0) {
      throw new LimpidError(
        `the averaged network differs from the trained one in ${listSome(missing)}.`,
      );
    }
  }

  /** Call it once after each iteration. An owner that saves no state gives the rule's step. */
  update(step = this.steps): void {
    const shares = this.rule(step);
    this.steps = step + 1;

    for (const [name, value] of this.source) {
      const average = this.average.get(name)!;
      const share =
        shares[this.buffers.has(name) ? 'buffers' : value.trainable ? 'parameters' : 'frozen'];
      if (share > 0) {
        tidy(() => average.assign(share === 1 ? value : lerp(average, value, share)));
      }
    }
  }

  /** Exchanges the average with the module's weights. A second call puts both back. */
  swap(): void {
    for (const [name, value] of this.source) {
      tidy(() => {
        const average = this.average.get(name)!;
        const trained = detach(value);
        value.assign(average);
        average.assign(trained);
      });
    }
  }

  weights(): ReadonlyMap<string, Tensor> {
    return this.average;
  }

  /** A twin is not included, since it is saved with the model that holds it. */
  state(): TrainingState {
    return { tensors: this.ownCopy.entries, values: { steps: this.steps } };
  }

  loadState({ tensors, values }: TrainingState): void {
    const missing = lacking(tensors, this.ownCopy.entries);
    if (missing.length > 0) {
      throw stateMismatch(`it has no average of ${listSome(missing)}`);
    }

    this.steps = parseSaved(savedValues, values, 'averages').steps;
    this.ownCopy.entries.forEach((_, name) => this.ownCopy.set(name, tensors.get(name)!));
  }

  dispose(): void {
    this.ownCopy.clear();
  }
}

/** The names in `wanted` that `found` does not have, or has in another shape. */
function lacking(
  found: ReadonlyMap<string, Tensor>,
  wanted: ReadonlyMap<string, Tensor>,
): string[] {
  return [...wanted]
    .filter(([name, { shape }]) => !found.has(name) || !isSameShape(found.get(name)!.shape, shape))
    .map(([name]) => name);
}

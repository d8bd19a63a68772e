import { didYouMean } from '@limpid/fileio/base';

import { LimitError, type WorkBudget } from '../work-budget.js';
import { PythonError, type Syntax } from './syntax.js';
import type { Value } from './values.js';

/** The variables of a file, or those of a comprehension within it. */
export class Scope {
  readonly variables = new Map<string, Value>();
  /** The names whose values some expression has taken. */
  readonly referenced = new Set<string>();
  readonly budget: WorkBudget;
  private readonly outer?: Scope;

  constructor(budget: WorkBudget, outer?: Scope) {
    this.budget = budget;
    this.outer = outer;
  }

  get(name: string): Value {
    const value = this.variables.get(name);
    if (value !== undefined) {
      this.referenced.add(name);
      return value;
    }
    if (this.outer) {
      return this.outer.get(name);
    }

    const base = this.variables.get('_base_');
    const isInherited = base instanceof Map && base.has(name);
    const advice = isInherited
      ? ` An inherited value is written _base_.${name}`
      : didYouMean(name, ['True', 'False', 'None', ...this.variables.keys()]);
    throw new PythonError(`"${name}" is not defined.${advice}`);
  }

  /** Does the work of one node. It counts as a step, and its errors get the node's position. */
  at<Result>(node: Syntax, work: () => Result): Result {
    try {
      this.budget.spend();
      return work();
    } catch (error) {
      if (error instanceof LimitError) {
        throw new PythonError(error.message, node.from);
      }
      if (error instanceof PythonError) {
        error.position ??= node.from;
      }
      throw error;
    }
  }
}

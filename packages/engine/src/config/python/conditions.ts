/**
 * `or`, `and`, `not` and comparisons. Lezer reads `not a or b` as `not (a or b)` and `a < b < c` as
 * `(a < b) < c`, so such an expression is flattened and grouped again by Python's rules.
 */
import type { WorkBudget } from '../work-budget.js';
import { compare } from './operators.js';
import { splitAt, type Syntax } from './syntax.js';
import { isTrue, type Value } from './values.js';

type Evaluate = (operand: Syntax) => Value;

const OPERATORS = new Set(['or', 'and', 'not', 'in', 'is', 'CompareOp']);

export function isCondition({ kind, children }: Syntax): boolean {
  const isOperation = kind === 'BinaryExpression' || kind === 'UnaryExpression';
  return isOperation && children.some((child) => OPERATORS.has(child.kind));
}

export function evaluateCondition(node: Syntax, evaluate: Evaluate, budget: WorkBudget): Value {
  let value: Value = null;
  for (const alternative of splitAt(flatten(node), 'or')) {
    for (const term of splitAt(alternative, 'and')) {
      value = evaluateTerm(term, evaluate, budget);
      if (!isTrue(value)) {
        break;
      }
    }
    if (isTrue(value)) {
      break;
    }
  }
  return value;
}

function flatten(node: Syntax): Syntax[] {
  return isCondition(node) ? node.children.flatMap(flatten) : [node];
}

function evaluateTerm([first, ...rest]: Syntax[], evaluate: Evaluate, budget: WorkBudget): Value {
  if (first.kind === 'not') {
    return !isTrue(evaluateTerm(rest, evaluate, budget));
  }

  let left = evaluate(first);
  let words: string[] = [];
  for (const node of rest) {
    if (OPERATORS.has(node.kind)) {
      words.push(node.text);
      continue;
    }
    const right = evaluate(node);
    if (!compare(words.join(' '), left, right, budget)) {
      return false;
    }
    left = right;
    words = [];
  }
  return rest.length > 0 || left;
}

import type { WorkBudget } from '../work-budget.js';
import { PythonError } from './syntax.js';
import {
  asInteger,
  asKey,
  asString,
  boundedInt,
  isNumeric,
  itemsOf,
  sequenceLike,
  typeName,
  type Value,
} from './values.js';

const LARGEST_EXPONENT = 64n;

export function calculate(operator: string, left: Value, right: Value, budget: WorkBudget): Value {
  let result: Value | undefined;
  if (isNumeric(left) && isNumeric(right)) {
    result = calculateNumbers(operator, left, right);
  } else if (operator === '+') {
    result = concatenate(left, right, budget);
  } else if (operator === '*') {
    result = isNumeric(left) ? repeat(right, left, budget) : repeat(left, right, budget);
  }

  if (result === undefined) {
    throw new PythonError(`${typeName(left)} ${operator} ${typeName(right)} is not supported`);
  }
  return result;
}

export function compare(operator: string, left: Value, right: Value, budget: WorkBudget): boolean {
  switch (operator) {
    case '==':
      return areEqual(left, right, budget);
    case '!=':
      return !areEqual(left, right, budget);
    case 'is':
      return left === right;
    case 'is not':
      return left !== right;
    case 'in':
      return contains(right, left, budget);
    case 'not in':
      return !contains(right, left, budget);
    case '<':
      return isLess(left, right, budget);
    case '>':
      return isLess(right, left, budget);
    case '<=':
      return isLess(left, right, budget) || areEqual(left, right, budget);
    case '>=':
      return isLess(right, left, budget) || areEqual(left, right, budget);
    default:
      throw new PythonError(`the comparison ${operator} is not supported`);
  }
}

function calculateNumbers(
  operator: string,
  left: boolean | bigint | number,
  right: boolean | bigint | number,
): Value | undefined {
  const isNegativePower = operator === '**' && Number(right) < 0;
  if (
    isNegativePower
      ? Number(left) === 0
      : ['/', '//', '%'].includes(operator) && Number(right) === 0
  ) {
    throw new PythonError('division by zero');
  }

  if (
    typeof left === 'number' ||
    typeof right === 'number' ||
    operator === '/' ||
    isNegativePower
  ) {
    return calculateFloats(operator, Number(left), Number(right));
  }
  const result = calculateInts(operator, BigInt(left), BigInt(right));
  return result === undefined ? undefined : boundedInt(result);
}

function calculateInts(operator: string, a: bigint, b: bigint): bigint | undefined {
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '%':
      return ((a % b) + b) % b;
    case '//':
      return (a - (((a % b) + b) % b)) / b;
    case '**':
      // Past this exponent only the parity matters: the result is 0, ±1 or out of bounds.
      return a ** (b > LARGEST_EXPONENT ? LARGEST_EXPONENT + 2n - (b % 2n) : b);
    default:
      return undefined;
  }
}

function calculateFloats(operator: string, a: number, b: number): number | undefined {
  // Python's remainder takes the divisor's sign.
  const remainder = a % b !== 0 && a < 0 !== b < 0 ? (a % b) + b : a % b;
  switch (operator) {
    case '+':
      return a + b;
    case '-':
      return a - b;
    case '*':
      return a * b;
    case '/':
      return a / b;
    case '%':
      return remainder;
    case '//':
      return Math.round((a - remainder) / b);
    case '**':
      if (a < 0 && !Number.isInteger(b)) {
        throw new PythonError('this power is a complex number');
      }
      return a ** b;
    default:
      return undefined;
  }
}

function concatenate(left: Value, right: Value, budget: WorkBudget): Value | undefined {
  if (typeof left === 'string' && typeof right === 'string') {
    budget.spend(left.length + right.length);
    return left + right;
  }
  if (Array.isArray(left) && typeName(left) === typeName(right)) {
    return sequenceLike(left, [...itemsOf(left, budget), ...itemsOf(right, budget)]);
  }
  return undefined;
}

function repeat(sequence: Value, times: Value, budget: WorkBudget): Value | undefined {
  if (typeof sequence !== 'string' && !Array.isArray(sequence)) {
    return undefined;
  }
  const count = Math.max(0, asInteger(times));
  budget.spend(count * (sequence.length + 1));

  if (typeof sequence === 'string') {
    return sequence.repeat(count);
  }
  return sequenceLike(sequence, Array.from({ length: count }, () => sequence).flat());
}

function areEqual(left: Value, right: Value, budget: WorkBudget, depth = 0): boolean {
  const matches = (item: Value, other: Value | undefined): boolean =>
    other !== undefined && areEqual(item, other, budget, depth + 1);
  budget.descend(depth);

  if (isNumeric(left) && isNumeric(right)) {
    return Number(left) === Number(right);
  }
  if (Array.isArray(left) && Array.isArray(right) && typeName(left) === typeName(right)) {
    return left.length === right.length && left.every((item, at) => matches(item, right[at]));
  }
  if (left instanceof Map && right instanceof Map && left.size === right.size) {
    budget.spend(left.size);
    return [...left].every(([key, item]) => matches(item, right.get(key)));
  }
  budget.spend(typeof left === 'string' ? left.length : 0);
  return left === right;
}

function isLess(left: Value, right: Value, budget: WorkBudget): boolean {
  if (isNumeric(left) && isNumeric(right)) {
    return Number(left) < Number(right);
  }
  if (typeof left === 'string' && typeof right === 'string') {
    budget.spend(left.length);
    return left < right;
  }
  throw new PythonError(`cannot order ${typeName(left)} and ${typeName(right)}`);
}

function contains(container: Value, item: Value, budget: WorkBudget): boolean {
  if (container instanceof Map) {
    return container.has(asKey(item));
  }
  if (typeof container === 'string') {
    budget.spend(container.length);
    return container.includes(asString(item));
  }
  return itemsOf(container, budget).some((each) => areEqual(each, item, budget));
}

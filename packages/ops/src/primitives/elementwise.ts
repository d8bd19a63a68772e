import type { Pullback } from '../autograd/tape.js';
import { broadcastShape } from '../shape.js';
import { scalar, type Tensor } from '../tensor.js';
import { apply, type Primitive } from './primitive.js';
import { sumTo } from './reduce.js';

/** A tensor, or a number that stands for a tensor filled with it. */
export type Operand = Tensor | number;

export type UnaryOperation = <T extends Tensor>(x: T) => T;

/** The result takes the type of the first operand, though broadcasting may raise its rank. */
export interface BinaryOperation {
  <T extends Tensor>(a: T, b: Operand): T;
  <T extends Tensor>(a: number, b: T): T;
}

export type TernaryOperation = <T extends Tensor>(a: T, b: Operand, c: Operand) => T;

/**
 * Defines an elementwise primitive with broadcasting. Its pullbacks work at the output's shape;
 * summing back to each operand's shape is done here.
 */
export function elementwise(
  name: string,
  portable: (...operands: Tensor[]) => Tensor,
  gradient: (operands: readonly Tensor[], output: Tensor) => (Pullback | undefined)[],
): <T extends Tensor>(...operands: Operand[]) => T {
  const primitive: Primitive<undefined> = {
    name,
    shape: (inputs) =>
      broadcastShape(
        name,
        inputs.map((input) => input.shape),
      ),
    portable: (inputs) => portable(...inputs),
    gradient: (inputs, output) =>
      gradient(inputs, output).map(
        (rule, index) =>
          rule && {
            saved: rule.saved,
            pull: (...given) => sumTo(rule.pull(...given), inputs[index].shape),
          },
      ),
  };

  return <T extends Tensor>(...operands: Operand[]): T => {
    const inputs = operands.map((operand) =>
      typeof operand === 'number' ? scalar(operand) : operand,
    );
    try {
      return apply(primitive, inputs, undefined) as T;
    } finally {
      inputs.filter((input) => !operands.includes(input)).forEach((input) => input.dispose());
    }
  };
}

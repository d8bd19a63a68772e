/**
 * Every operation in this package is made of a small closed set of primitives. A primitive's
 * gradient is written in primitives, so higher orders need nothing new, and its portable form is
 * written in stock TensorFlow.js, so it runs on any backend and checks the native kernel.
 */
import { currentTape, needsGradient, type Pullback } from '../autograd/tape.js';
import { activeBackend } from '../backends/active.js';
import { type Tensor, tidy } from '../tensor.js';

/** Computes a new tensor of the given shape. It never returns one of its inputs. */
export type Kernel<Attributes> = (
  inputs: readonly Tensor[],
  attributes: Attributes,
  shape: number[],
) => Tensor;

export interface Primitive<Attributes> {
  readonly name: string;
  /** The output's shape. It throws where the inputs do not fit together. */
  shape(inputs: readonly Tensor[], attributes: Attributes): number[];
  readonly portable: Kernel<Attributes>;
  /** One pullback for each input, or `undefined` for an input that no gradient flows into. */
  gradient(
    inputs: readonly Tensor[],
    output: Tensor,
    attributes: Attributes,
  ): (Pullback | undefined)[];
}

/** Runs a primitive on the active backend, and records it when an input needs a gradient. */
export function apply<Attributes>(
  primitive: Primitive<Attributes>,
  inputs: readonly Tensor[],
  attributes: Attributes,
): Tensor {
  for (const input of inputs) {
    if (input.isDisposed || input.dtype !== 'float32') {
      const fault = input.isDisposed ? 'has been disposed' : `is ${input.dtype}, not float32`;
      throw new TypeError(`${primitive.name}: an input ${fault}`);
    }
  }

  const shape = primitive.shape(inputs, attributes);
  const kernel = activeBackend().kernels.get(primitive.name) as Kernel<Attributes> | undefined;
  const output = kernel
    ? kernel(inputs, attributes, shape)
    : tidy(() => primitive.portable(inputs, attributes, shape));

  if (inputs.some(needsGradient)) {
    currentTape()?.record(output, inputs, primitive.gradient(inputs, output, attributes));
  }
  return output;
}

import * as tf from '@tensorflow/tfjs-core';

import { formatShape } from '../shape.js';
import { isTensor, type Tensor, tidy, zeros } from '../tensor.js';
import { backward } from './backward.js';
import { currentTape, Tape, withTape } from './tape.js';

export interface Differentiated<T> {
  /** What the function returned. */
  value: T;
  /** One for each source: `undefined` where the loss does not depend on it. */
  gradients: (Tensor | undefined)[];
}

/**
 * Runs `compute`, which returns a loss or an object with one, and finds the gradient of that loss
 * for each source. The caller disposes the value and the gradients; nothing else stays alive.
 *
 * @example
 * const { value, gradients } = differentiate(() => mean(square(sub(net.call(x), y))), parameters);
 */
export function differentiate<T extends Tensor | { loss: Tensor }>(
  compute: () => T,
  sources: readonly Tensor[],
): Differentiated<T> {
  if (currentTape()) {
    throw new Error('differentiate cannot be nested. For a higher order, use gradientsOf.');
  }

  const tape = new Tape();
  try {
    return tidy(() => {
      const targets = sources.map((source) => tape.watch(source));
      const value = withTape(tape, () => tidy(compute));
      const loss = isTensor(value) ? value : value.loss;
      if (loss.size !== 1) {
        throw new RangeError(`a loss must be one number, not of shape ${formatShape(loss.shape)}`);
      }
      return { value, gradients: backward(tape, loss, targets, { consume: true }) };
    });
  } finally {
    tape.dispose();
  }
}

/**
 * The gradient of the sum of `output` for each input, as tensors that can be differentiated again.
 * Call it inside {@link differentiate} or {@link withGradients}, on sources or on tensors from
 * {@link watch}.
 *
 * @example
 * const images = watch(real);
 * const [slope] = gradientsOf(discriminator.call(images), [images]);
 */
export function gradientsOf(output: Tensor, inputs: readonly Tensor[]): Tensor[] {
  const tape = requireTape('gradientsOf');
  const targets = inputs.map((input, index) => {
    const node = tape.nodeOf(input);
    if (!node) {
      throw new Error(`gradientsOf: input ${index} was not recorded. Pass it through watch first.`);
    }
    return node;
  });

  return tidy(() =>
    backward(tape, output, targets, { consume: false }).map(
      (gradient, index) => gradient ?? zeros(inputs[index].shape),
    ),
  );
}

/** A tensor with the values of `x` whose uses are recorded, for {@link gradientsOf}. */
export function watch<T extends Tensor>(x: T): T {
  const tape = requireTape('watch');
  const copy = tape.alias(x);
  tape.watch(copy);
  return copy as T;
}

/** A tensor with the values of `x` that no gradient flows through. It shares the data. */
export function detach<T extends Tensor>(x: T): T {
  return tf.clone(x);
}

/** Lets `compute` use {@link gradientsOf}, whether or not it runs inside {@link differentiate}. */
export function withGradients<T>(compute: () => T): T {
  if (currentTape()) {
    return compute();
  }

  const tape = new Tape();
  try {
    return withTape(tape, compute);
  } finally {
    tape.dispose();
  }
}

/** Runs `compute` without recording, so that its results count as constants. */
export function withoutGradients<T>(compute: () => T): T {
  return withTape(undefined, compute);
}

function requireTape(caller: string): Tape {
  const tape = currentTape();
  if (!tape) {
    throw new Error(`${caller} works only inside differentiate or withGradients`);
  }
  return tape;
}

import {
  abs,
  add,
  clamp,
  div,
  max,
  maximum,
  minimum,
  mul,
  pow,
  sqrt,
  square,
  sum,
  type Tensor,
} from '@limpid/ops';
import { z } from 'zod';

/** PyTorch's guard against dividing by a norm of zero. */
const NORM_EPSILON = 1e-6;

export const clipOptions = z.union([
  z.strictObject({
    type: z.literal('norm').optional(),
    maxNorm: z.number().positive(),
    normType: z.union([z.number().positive(), z.literal(['inf', Infinity])]).default(2),
  }),
  z.strictObject({ type: z.literal('value'), clipValue: z.number().positive() }),
]);

export type ClipOptions = z.output<typeof clipOptions>;

/** Clipping by norm takes all the gradients as one vector, and also gives its norm from before. */
export function clip(
  gradients: readonly Tensor[],
  options: ClipOptions,
): { clipped: Tensor[]; norm?: Tensor } {
  if (options.type === 'value') {
    return { clipped: gradients.map((each) => clamp(each, -options.clipValue, options.clipValue)) };
  }

  const norm = jointNorm(gradients, options.normType === 'inf' ? Infinity : options.normType);
  const factor = minimum(div(options.maxNorm, add(norm, NORM_EPSILON)), 1);
  return { clipped: gradients.map((each) => mul(each, factor)), norm };
}

function jointNorm(gradients: readonly Tensor[], order: number): Tensor {
  if (order === Infinity) {
    return gradients.map((each) => max(abs(each))).reduce((a, b) => maximum(a, b));
  }

  const total = gradients
    .map((each) => sum(order === 2 ? square(each) : pow(abs(each), order)))
    .reduce((a, b) => add(a, b));
  return order === 2 ? sqrt(total) : pow(total, 1 / order);
}

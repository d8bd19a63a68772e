import { needsGradient } from '../autograd/tape.js';
import { activeBackend } from '../backends/active.js';
import { type Tensor, tidy } from '../tensor.js';

/**
 * What `derive` makes of a weight, such as its transpose. Where no gradient is wanted for the
 * weight, the native backend keeps the result until the weight changes or is disposed.
 *
 * `derive` may read no other tensor, and `name` must tell it from all else made of that weight.
 */
export function remembered<T extends Tensor>(weight: Tensor, name: string, derive: () => T): T {
  const backend = activeBackend();
  const compute = (): T => tidy(derive);
  return backend.remember && !needsGradient(weight)
    ? (backend.remember(weight, name, compute) as T)
    : compute();
}

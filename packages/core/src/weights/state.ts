import { type StoredTensor, toFloat32 } from '@limpid/fileio/checkpoint';
import { type Tensor, tensor, tidy } from '@limpid/ops';

import { type AnyModule, isDerived } from '../nn/module.js';
import { formatShape, type Mismatch, mismatchError, wrongShape } from './mismatch.js';
import { isBookkeeping, type StoredState } from './normalise.js';

export interface LoadStateOptions {
  /** The file's name, for errors. */
  source: string;
  /** With `false`, what fits is loaded and the rest is returned, for the caller to report. */
  strict?: boolean;
}

/** Copies a state dict into a module. A refused one leaves the module as it was. */
export function loadState(
  module: AnyModule,
  tensors: StoredState,
  { source, strict = true }: LoadStateOptions,
): Mismatch {
  const variables = module.stateDict();
  const missing: string[] = [];
  const mismatched: string[] = [];
  const unexpected = [...tensors.keys()].filter(
    (key) => !variables.has(key) && !isBookkeeping(key),
  );
  const assignments: (() => void)[] = [];

  for (const [key, variable] of [...variables].filter(([, value]) => !isDerived(value))) {
    const stored = tensors.get(key);
    const shape = formatShape(variable.shape);
    if (!stored) {
      missing.push(key);
    } else if (formatShape(stored.shape) !== shape) {
      mismatched.push(wrongShape(key, stored.shape, shape));
    } else {
      assignments.push(() => variable.assign(tensor(ownValues(stored), stored.shape)));
    }
  }

  const mismatch = {
    missing: missing.filter((key) => !isBookkeeping(key)),
    unexpected,
    mismatched,
  };
  const fits = Object.values(mismatch).every(({ length }) => length === 0);
  // Even a lenient load must take something, or a network would start from noise unnoticed.
  if (!fits && (strict || assignments.length === 0)) {
    throw mismatchError(source, module.constructor.name, mismatch);
  }
  assignments.forEach((assign) => tidy(assign));
  return mismatch;
}

/** A copy of a tensor's values, which later training steps do not change. */
export async function storeTensor(value: Tensor): Promise<StoredTensor> {
  return { dtype: 'float32', shape: [...value.shape], data: new Float32Array(await value.data()) };
}

/** A copy of a module's state dict, in PyTorch's names and layouts. */
export async function storeState(module: AnyModule): Promise<Map<string, StoredTensor>> {
  const entries = Array.from(
    module.stateDict(),
    async ([key, variable]) => [key, await storeTensor(variable)] as const,
  );
  return new Map(await Promise.all(entries));
}

/** A view would keep the whole file in memory, and tie weights that shared a storage. */
function ownValues(stored: StoredTensor): Float32Array {
  const values = toFloat32(stored);
  return values === stored.data ? values.slice() : values;
}

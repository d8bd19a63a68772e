import { FormatError } from '../serialization/format-error.js';
import { type CopyBudget, MAX_DEPTH } from '../serialization/limits.js';
import { PythonObject } from '../serialization/pickle/inert.js';
import { isPlainObject } from '../serialization/plain-data.js';
import { checkTensor, isStoredTensor, type StoredTensor } from '../serialization/stored-tensor.js';

/** The name of the tensor in a file that holds nothing else. */
const LONE_TENSOR = 'tensor';
/** Shared containers are walked once for each way to reach them, so each step is charged for. */
const STEP_BYTES = 16;

/** Every tensor in a checkpoint's dicts and lists, under its dotted path. */
export function flattenTensors(root: unknown, budget: CopyBudget): Map<string, StoredTensor> {
  const tensors = new Map<string, StoredTensor>();
  const ancestors = new Set<unknown>();

  const visit = (value: unknown, path: string): void => {
    budget.spend(path.length);
    if (isStoredTensor(value)) {
      // A pickled dict can have the same three keys.
      checkTensor(value, `"${path}"`);
      if (tensors.has(path)) {
        throw new FormatError(`two of its tensors are both named "${path}". Rename one.`);
      }
      tensors.set(path || LONE_TENSOR, value);
      return;
    }
    if (ancestors.size > MAX_DEPTH) {
      throw new FormatError(`its values are nested more than ${MAX_DEPTH} deep. Flatten them.`);
    }

    ancestors.add(value);
    for (const [key, child] of childrenOf(value)) {
      budget.spend(STEP_BYTES);
      if (typeof child === 'object' && !ancestors.has(child)) {
        const name = typeof key === 'object' ? '?' : `${key as string | number}`;
        visit(child, path === '' ? name : `${path}.${name}`);
      }
    }
    ancestors.delete(value);
  };

  visit(root, '');
  return tensors;
}

function childrenOf(value: unknown): Iterable<[unknown, unknown]> {
  if (Array.isArray(value) || value instanceof Map) {
    return value.entries();
  }
  if (value instanceof PythonObject) {
    // A TorchScript module keeps its tensors and its parts as plain attributes.
    return value.type.startsWith('__torch__.')
      ? childrenOf(isPlainObject(value.state) ? value.state : undefined)
      : [...value.entries, ...moduleChildren(value.state)];
  }
  return isPlainObject(value) ? Object.entries(value) : [];
}

/** `torch.save(model)` pickles whole modules. Their attributes give what `state_dict()` would. */
function moduleChildren(state: unknown): [string, unknown][] {
  if (!isPlainObject(state)) {
    return [];
  }
  const transient = state._non_persistent_buffers_set;
  return [state._parameters, state._buffers, state._modules]
    .flatMap((table) => (isPlainObject(table) ? Object.entries(table) : []))
    .filter(([name]) => !(transient instanceof Set && transient.has(name)));
}

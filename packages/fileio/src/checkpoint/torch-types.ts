/** How PyTorch spells tensors in a pickle: a call that names a storage, an offset and strides. */
import { damaged, FormatError } from '../serialization/format-error.js';
import type { CopyBudget } from '../serialization/limits.js';
import { STANDARD_TYPES } from '../serialization/pickle/decode.js';
import { PythonClass, PythonObject } from '../serialization/pickle/inert.js';
import { PERSISTENT_ID } from '../serialization/pickle/machine.js';
import type { Rebuilder, Rebuilders } from '../serialization/pickle/rebuild.js';
import { isPlainObject } from '../serialization/plain-data.js';
import {
  type DType,
  elementBytes,
  isCount,
  isDType,
  parseSizes,
  type StoredTensor,
} from '../serialization/stored-tensor.js';
import { tensorAt } from '../serialization/strided.js';

/** Newer element types have no class of their own: their storage is plain bytes. */
export const STORAGE_CLASSES = new Map<string, DType>([
  ['BoolStorage', 'bool'],
  ['ByteStorage', 'uint8'],
  ['CharStorage', 'int8'],
  ['ShortStorage', 'int16'],
  ['IntStorage', 'int32'],
  ['LongStorage', 'int64'],
  ['HalfStorage', 'float16'],
  ['BFloat16Storage', 'bfloat16'],
  ['FloatStorage', 'float32'],
  ['DoubleStorage', 'float64'],
  ['UntypedStorage', 'uint8'],
]);

export interface StorageId {
  readonly key: string;
  readonly dtype: DType;
  /** In bytes. Before PyTorch 0.4.1 a storage could be part of another. */
  readonly start: number;
}

/** Undefined for an id of another kind, such as the source code that old files kept for a class. */
export function parseStorageId(persistent: unknown): StorageId | undefined {
  const isId = persistent instanceof PythonObject && persistent.type === PERSISTENT_ID;
  const id = isId ? persistent.args[0] : undefined;
  if (!Array.isArray(id) || id[0] !== 'storage') {
    return undefined;
  }

  // The fields passed over are the device and the length.
  const [, type, key, , , view] = id as unknown[];
  const start: unknown = Array.isArray(view) ? view[1] : 0;
  if (!(type instanceof PythonClass) || typeof key !== 'string' || !isCount(start)) {
    throw damaged('it has a malformed reference to a storage');
  }
  const dtype = STORAGE_CLASSES.get(lastName(type)) ?? refuseType(type);
  return { key, dtype, start: start * elementBytes(dtype) };
}

/** The types of a checkpoint whose storages `bytesOf` finds by key. */
export function torchTypes(bytesOf: (key: string) => Uint8Array): Rebuilders {
  const tensor = (args: unknown[], budget: CopyBudget, dtype?: DType): StoredTensor => {
    const [persistent, offset, sizes, steps] = args;
    const storage = parseStorageId(persistent);
    if (!storage || !isCount(offset)) {
      throw damaged('a tensor has no storage');
    }
    const flags = args.at(-1);
    if (isPlainObject(flags) && flags.neg === true) {
      throw new FormatError('a tensor is a lazily negated view. Save it after resolve_neg().');
    }

    const shape = parseSizes(sizes, "a tensor's shape");
    const strides = parseSizes(steps, "a tensor's stride");
    const layout = { dtype: dtype ?? storage.dtype, offset, shape, strides };
    return tensorAt(bytesOf(storage.key).subarray(storage.start), layout, budget);
  };

  const plain: Rebuilder = ({ args }, budget) => tensor(args, budget);
  const typed: Rebuilder = ({ args }, budget) => tensor(args, budget, parseDType(args[6]));
  const wrapped: Rebuilder = ({ args }) => args[0];
  const tensors = new Map([
    ['torch._utils._rebuild_tensor', plain],
    ['torch._utils._rebuild_tensor_v2', plain],
    ['torch._utils._rebuild_tensor_v3', typed],
    ['torch._utils._rebuild_parameter', wrapped],
    ['torch._utils._rebuild_parameter_with_state', wrapped],
    ['torch.nn.parameter.Parameter', wrapped],
  ]);

  // A subclass of Tensor, or a tensor with attributes, wraps one of the calls above.
  const subclassed: Rebuilder = ({ args: [maker, , args] }, budget) =>
    maker instanceof PythonClass && Array.isArray(args)
      ? tensors.get(maker.name)?.(new PythonObject(maker.name, args), budget)
      : undefined;

  return new Map([
    ...STANDARD_TYPES,
    ...tensors,
    ['torch._tensor._rebuild_from_type', subclassed],
    ['torch._tensor._rebuild_from_type_v2', subclassed],
  ]);
}

function parseDType(type: unknown): DType {
  if (!(type instanceof PythonClass)) {
    throw damaged('a tensor has no element type');
  }
  const name = lastName(type);
  return isDType(name) ? name : refuseType(type);
}

function lastName({ name }: PythonClass): string {
  return name.slice(name.lastIndexOf('.') + 1);
}

function refuseType({ name }: PythonClass): never {
  throw new FormatError(`it holds the unsupported type ${name}. Save it as float32 or float16.`);
}

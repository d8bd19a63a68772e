/**
 * What `torch.save` wrote before PyTorch 1.6: five pickles (a magic number, a version, facts about
 * the machine, the value, the keys of its storages), then each storage after its length.
 */
import { ByteReader } from '../serialization/byte-reader.js';
import { damaged, FormatError } from '../serialization/format-error.js';
import { CopyBudget } from '../serialization/limits.js';
import { type PickleGraph, readPickleGraph } from '../serialization/pickle/machine.js';
import { rebuild } from '../serialization/pickle/rebuild.js';
import { elementBytes } from '../serialization/stored-tensor.js';
import type { Checkpoint } from './checkpoint.js';
import { flattenTensors } from './flatten.js';
import { parseStorageId, torchTypes } from './torch-types.js';

const MAGIC_NUMBER = 0x1950a86a20f9469cfc6cn;

/** With `mayOverwrite`, storages are aligned where they lie, which saves a copy of the file. */
export function decodeLegacyPth(bytes: Uint8Array, mayOverwrite: boolean): Checkpoint {
  const reader = new ByteReader(bytes);
  if (readPickleGraph(reader).root !== MAGIC_NUMBER) {
    throw new FormatError(
      'it is a plain pickle, not a checkpoint. Read it with load(), or save it with torch.save.',
    );
  }

  const [, , value, keys] = Array.from({ length: 4 }, () => readPickleGraph(reader));
  const storages = readStorages(reader, value, keys.root, mayOverwrite);
  const types = torchTypes((key) => {
    const storage = storages.get(key);
    if (!storage) {
      throw damaged(`its storage ${key} is missing`);
    }
    return storage;
  });

  const budget = new CopyBudget(bytes.length);
  const tensors = flattenTensors(rebuild(value.root, types, budget), budget);
  return { format: 'legacy pth', tensors, metadata: {} };
}

function readStorages(
  reader: ByteReader,
  value: PickleGraph,
  keys: unknown,
  mayOverwrite: boolean,
): Map<unknown, Uint8Array> {
  if (!Array.isArray(keys)) {
    throw damaged('it has no list of storages');
  }
  const ids = value.persistentIds.map(parseStorageId).filter((id) => id !== undefined);
  const sizes = new Map<unknown, number>(ids.map((id) => [id.key, elementBytes(id.dtype)]));
  const storages = new Map<unknown, Uint8Array>();

  for (const key of keys) {
    const size = sizes.get(key);
    if (!size) {
      throw damaged('it lists a storage that no tensor uses');
    }
    const length = reader.uint64() * size;
    const start = reader.skip(length);
    const misalignment = (reader.bytes.byteOffset + start) % size;

    if (misalignment > 0 && !mayOverwrite) {
      storages.set(key, new Uint8Array(reader.bytes.subarray(start, start + length)));
    } else {
      // There is room to move back, over the length that was just read.
      const aligned = start - misalignment;
      if (misalignment > 0) {
        reader.bytes.copyWithin(aligned, start, start + length);
      }
      storages.set(key, reader.bytes.subarray(aligned, aligned + length));
    }
  }
  return storages;
}

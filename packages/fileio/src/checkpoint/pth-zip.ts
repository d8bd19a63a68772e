/** What `torch.save` has written since PyTorch 1.6: a zip of one pickle and a file a storage. */
import { ByteReader } from '../serialization/byte-reader.js';
import { FormatError } from '../serialization/format-error.js';
import { CopyBudget } from '../serialization/limits.js';
import {
  call,
  classNamed,
  encodePickle,
  Instructions,
  tuple,
} from '../serialization/pickle/encode.js';
import { readPickleGraph } from '../serialization/pickle/machine.js';
import { Op } from '../serialization/pickle/opcodes.js';
import { rebuild } from '../serialization/pickle/rebuild.js';
import { bytesOf, type StoredTensor } from '../serialization/stored-tensor.js';
import { rowMajorStrides } from '../serialization/strided.js';
import { ZipArchive, zipChunks } from '../serialization/zip.js';
import type { Checkpoint, Metadata } from './checkpoint.js';
import { flattenTensors } from './flatten.js';
import { parseHeader, parseMetadata } from './safetensors.js';
import { STORAGE_CLASSES, torchTypes } from './torch-types.js';

/** An entry of our own, which PyTorch passes over, so that the pickle stays a plain state dict. */
const METADATA_ENTRY = 'limpid-metadata.json';

export function decodePthZip(bytes: Uint8Array): Checkpoint {
  const archive = new ZipArchive(bytes);
  const folder = findFolder(archive);

  // PyTorch can leave the checksums out, and never reads them.
  const entries = new Map<string, Buffer>();
  const entry = (name: string): Buffer => {
    const data = entries.get(name) ?? archive.read(folder + name, { verify: false });
    entries.set(name, data);
    return data;
  };

  if (archive.has(`${folder}byteorder`) && entry('byteorder').toString() !== 'little') {
    throw new FormatError('it was saved on a big-endian machine. Save it again on another.');
  }

  const budget = new CopyBudget(archive.size);
  const { root } = readPickleGraph(new ByteReader(entry('data.pkl')));
  const types = torchTypes((key) => entry(`data/${key}`));
  const tensors = flattenTensors(rebuild(root, types, budget), budget);

  const metadata = archive.has(folder + METADATA_ENTRY) ? parseHeader(entry(METADATA_ENTRY)) : {};
  return { format: 'pth', tensors, metadata: parseMetadata(metadata) };
}

/** The file in pieces: a state dict, alone or as the value of the key `under`. */
export function pthChunks(
  tensors: ReadonlyMap<string, StoredTensor>,
  metadata: Metadata,
  under?: string,
): Uint8Array[] {
  const stateDict = new Map<string, Instructions>();
  const storages = new Map<string, Uint8Array[]>();

  for (const [name, tensor] of tensors) {
    const key = String(storages.size);
    storages.set(`archive/data/${key}`, [bytesOf(tensor, `"${name}"`)]);
    stateDict.set(name, describeTensor(tensor, key));
  }

  const pickle = encodePickle(under === undefined ? stateDict : { [under]: stateDict });
  return zipChunks(
    new Map([
      ['archive/data.pkl', [pickle]],
      ['archive/byteorder', [Buffer.from('little')]],
      ...storages,
      ['archive/version', [Buffer.from('3\n')]],
      [`archive/${METADATA_ENTRY}`, [Buffer.from(JSON.stringify(metadata))]],
    ]),
  );
}

/** The one top folder, named after the file as it was first saved. */
function findFolder(archive: ZipArchive): string {
  const pickle = archive.names().find((name) => /^[^/]*\/data\.pkl$/.test(name));
  if (pickle === undefined) {
    const isNpz = archive.names().some((name) => name.endsWith('.npy'));
    throw new FormatError(
      isNpz
        ? 'it is a NumPy archive, not a checkpoint. Read it with load().'
        : 'it is a zip archive, not a checkpoint. Unpack it and use the weights inside.',
    );
  }
  return pickle.slice(0, -'data.pkl'.length);
}

function describeTensor({ dtype, shape, data }: StoredTensor, key: string): Instructions {
  const storageClass = [...STORAGE_CLASSES].find(([, type]) => type === dtype)?.[0];
  const [type, length] = storageClass
    ? [classNamed('torch', storageClass), data.length]
    : [classNamed('torch.storage', 'UntypedStorage'), data.byteLength];

  const id = tuple(['storage', type, key, 'cpu', length]);
  const storage = new Instructions([], [id], [Op.BINPERSID]);
  const noHooks = call('collections', 'OrderedDict', []);
  const args = [storage, 0, tuple(shape), tuple(rowMajorStrides(shape)), false, noHooks];

  return storageClass
    ? call('torch._utils', '_rebuild_tensor_v2', args)
    : call('torch._utils', '_rebuild_tensor_v3', [...args, classNamed('torch', dtype)]);
}

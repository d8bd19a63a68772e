/** NumPy's files: .npy is a line of Python and the array's bytes, and .npz a zip of those. */
import { ByteReader, startsWith } from './byte-reader.js';
import { damaged, FormatError } from './format-error.js';
import { CopyBudget } from './limits.js';
import { axesInOrder, decodeArray, descrOf } from './numpy-array.js';
import { decodePickle } from './pickle/decode.js';
import { isPlainObject, typeNameOf } from './plain-data.js';
import { bytesOf, isStoredTensor, parseSizes } from './stored-tensor.js';
import { isZip, ZipArchive, zipChunks } from './zip.js';

const MAGIC = '\x93NUMPY';
/** The magic, the version and the header's length, in version 1. */
const PREAMBLE_BYTES = 10;
const ALIGNMENT = 64;
/** NumPy's own limit. */
const MAX_HEADER_BYTES = 10_000;

export function decodeNpy(bytes: Uint8Array, budget = new CopyBudget(bytes.length)): unknown {
  if (!startsWith(bytes, MAGIC)) {
    throw new FormatError('it is not a .npy file. Check its name and the format asked for.');
  }
  const reader = new ByteReader(bytes, MAGIC.length);
  const [version] = reader.take(2);
  const headerBytes = version === 1 ? reader.uint16() : reader.uint32();
  if (version < 1 || version > 3 || headerBytes > MAX_HEADER_BYTES) {
    throw damaged(`it declares version ${version} and a header of ${headerBytes} bytes`);
  }

  const header = reader.take(headerBytes).toString();
  const descr = /'descr': *(?:'([^']*)'|\[)/.exec(header);
  const fortran = /'fortran_order': *(True|False)/.exec(header);
  const sizes = /'shape': *\(([\dL, ]*)\)/.exec(header);
  if (!descr || !fortran || !sizes) {
    throw damaged('its header does not describe an array');
  }

  const data = bytes.subarray(reader.position);
  if (descr[1] === '|O') {
    return decodePickle(data, budget);
  }
  const shape = parseSizes(sizes[1].match(/\d+/g)?.map(Number) ?? [], 'its shape');
  const axisOrder = axesInOrder(shape, fortran[1] === 'True');
  const array = decodeArray({ descr: descr[1] ?? '', shape, axisOrder }, data, budget);
  if (array === undefined) {
    throw new FormatError(
      `its element type (${descr[1] ?? 'records'}) is not supported. Save arrays of real numbers.`,
    );
  }
  return array;
}

export function npyChunks(array: unknown): Uint8Array[] {
  if (!isStoredTensor(array)) {
    throw new FormatError(`NumPy's files hold { dtype, shape, data }, not a ${typeNameOf(array)}.`);
  }
  const shape = array.shape.map((size) => `${size},`).join(' ');
  const fields = `{'descr': '${descrOf(array.dtype)}', 'fortran_order': False, 'shape': (${shape})}`;

  const length = Math.ceil((PREAMBLE_BYTES + fields.length + 1) / ALIGNMENT) * ALIGNMENT;
  const head = Buffer.from(`${`${MAGIC}\x01\x00..${fields}`.padEnd(length - 1)}\n`, 'latin1');
  head.writeUInt16LE(length - PREAMBLE_BYTES, PREAMBLE_BYTES - 2);
  return [head, bytesOf(array, 'an array')];
}

export function decodeNpz(bytes: Uint8Array): Record<string, unknown> {
  if (!isZip(bytes)) {
    throw new FormatError('it is not a .npz file. Check its name and the format asked for.');
  }
  const archive = new ZipArchive(bytes);
  const budget = new CopyBudget(archive.size);

  return Object.fromEntries(
    archive.names().map((name) => {
      const entry = archive.read(name, { verify: true });
      return name.endsWith('.npy') ? [name.slice(0, -4), decodeNpy(entry, budget)] : [name, entry];
    }),
  );
}

export function npzChunks(arrays: unknown, compress?: boolean): Uint8Array[] {
  if (isStoredTensor(arrays) || !(arrays instanceof Map || isPlainObject(arrays))) {
    throw new FormatError('a .npz file holds arrays by name. Pass an object or a Map of them.');
  }
  const entries: [unknown, unknown][] =
    arrays instanceof Map ? [...arrays] : Object.entries(arrays);
  return zipChunks(
    new Map(entries.map(([name, array]) => [`${String(name)}.npy`, npyChunks(array)])),
    { compress },
  );
}

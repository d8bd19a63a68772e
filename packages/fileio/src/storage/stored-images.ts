import { LimpidError } from '../base/index.js';
import {
  type Channels,
  Image,
  isImageName,
  probeImage,
  readImage,
  type Size,
} from '../image/index.js';
import type { BackendArgs } from './backend.js';
import { disk } from './disk.js';
import { LmdbBackend, type LmdbEntry, valueOf } from './lmdb/backend.js';
import { EDVR_CATALOGUE } from './lmdb/catalogue.js';
import { swapRedAndBlue } from './lmdb/raw-pixels.js';
import { listFiles, type ListOptions } from './operations.js';
import { decodePlainPng } from './plain-png.js';
import { backendFor } from './selection.js';
import { schemeOf } from './uri.js';

/** Such as the `._0001.png` that macOS puts beside each file, or `.ipynb_checkpoints/`. */
const HIDDEN = /(?:^|\/)\./;

/** The images in a folder or an LMDB, in natural order. Hidden files are left out. */
export async function listImages(uri: string, options: ListOptions = {}): Promise<string[]> {
  const names = await listFiles(uri, options);
  const backend = await backendFor(uri, options.backendArgs);
  const isDatabase = backend instanceof LmdbBackend && backend.locate(uri) !== undefined;
  return isDatabase ? names : names.filter((name) => isImageName(name) && !HIDDEN.test(name));
}

/**
 * Reads an image from any backend, including the bare pixels of an LMDB in EDVR's layout.
 *
 * @example await readStoredImage('REDS/train_sharp.lmdb/000_00000000')
 */
export async function readStoredImage(uri: string, args?: BackendArgs | null): Promise<Image> {
  const source = await fetchImage(uri, args);
  return source instanceof Image ? source : (decodePlainPng(source) ?? readImage(source, uri));
}

/** An image's upright size, without decoding it. From the disk, only its header is read. */
export async function probeStoredImage(uri: string, args?: BackendArgs | null): Promise<Size> {
  if (schemeOf(uri) === undefined && (await backendFor(uri, args)) === disk) {
    return probeImage(uri);
  }
  const source = await fetchImage(uri, args);
  return source instanceof Image
    ? { width: source.width, height: source.height }
    : probeImage(source, uri);
}

/** The bytes of an image's file, or the image itself where it is stored as bare pixels. */
export async function fetchImage(
  uri: string,
  args?: BackendArgs | null,
): Promise<Uint8Array | Image> {
  const backend = await backendFor(uri, args);
  const entry = backend instanceof LmdbBackend ? backend.locate(uri) : undefined;
  return entry === undefined ? backend.read(uri) : fetchFromLmdb(entry);
}

async function fetchFromLmdb(entry: LmdbEntry): Promise<Uint8Array | Image> {
  const { key, value } = valueOf(entry);
  const catalogue = await entry.database.catalogue();
  if (catalogue.layout !== 'edvr') {
    return value;
  }

  const shape = catalogue.shapeOf(key);
  if (shape === undefined || value.length !== shape.width * shape.height * shape.channels) {
    const stated = shape ? `${shape.channels}_${shape.height}_${shape.width}` : 'nothing';
    throw new LimpidError(
      `${entry.database.folder}: "${key}" has ${value.length} bytes, but ${EDVR_CATALOGUE} ` +
        `gives ${stated} as its resolution.`,
    );
  }
  const data = swapRedAndBlue(value, shape.channels);
  return new Image({ ...shape, channels: shape.channels as Channels, data });
}

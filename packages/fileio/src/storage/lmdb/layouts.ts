import { LimpidError } from '../../base/index.js';
import { Image, readImage } from '../../image/index.js';
import { formatOfContent } from '../../image/formats.js';
import { readPngChunks } from '../../image/png-chunks.js';
import { encodePickle } from '../../serialization/pickle/encode.js';
import { splitName } from '../image-names.js';
import { BASICSR_CATALOGUE, EDVR_CATALOGUE, type ImageShape } from './catalogue.js';
import { swapRedAndBlue } from './raw-pixels.js';

export type LmdbLayout = 'basicsr' | 'edvr';

/** A zlib stream records only which of four bands its level was in. These stand for the bands. */
const COMPRESSION_LEVELS = [1, 3, 6, 9];

export interface StoredValue {
  value: Uint8Array;
  /** What the catalogue says of it. */
  note: string;
}

/** How a project names and stores its images. */
export interface Layout {
  catalogueFile: string;
  keyOf(name: string): string;
  store(source: Uint8Array | Image, uri: string): Promise<StoredValue>;
  catalogue(keys: string[], notes: string[], databaseName: string): string | Uint8Array;
}

export const LAYOUTS: Readonly<Record<LmdbLayout, Layout>> = {
  basicsr: {
    catalogueFile: BASICSR_CATALOGUE,
    keyOf: (name) => splitName(name).key,
    async store(source, uri) {
      const image = await readImage(source, uri);
      const value = isPlainPng(source, image) ? source : await encodePixels(image);
      const { height, width, channels } = image;
      return { value, note: `(${height},${width},${channels}) ${compressionLevel(value)}` };
    },
    catalogue: (keys, notes) => keys.map((key, index) => `${key}.png ${notes[index]}\n`).join(''),
  },

  edvr: {
    catalogueFile: EDVR_CATALOGUE,
    keyOf: (name) => splitName(name).key.replaceAll('/', '_'),
    async store(source, uri) {
      const image = await readImage(source, uri);
      if (image.depth !== 8) {
        throw new LimpidError(`${uri} has 16 bits, but EDVR's layout holds 8. Use BasicSR's.`);
      }
      const value = swapRedAndBlue(new Uint8Array(image.data), image.channels);
      return { value, note: resolutionOf(image) };
    },
    catalogue(keys, notes, name) {
      const resolution = new Set(notes).size === 1 ? notes[0] : notes;
      return encodePickle({ name, resolution, keys });
    },
  },
};

/** With EXIF, readers could disagree about which way is up. */
function isPlainPng(source: Uint8Array | Image, image: Image): source is Uint8Array {
  return source instanceof Uint8Array && formatOfContent(source) === 'png' && !image.metadata.exif;
}

function encodePixels({ width, height, channels, data }: Image): Promise<Uint8Array> {
  return new Image({ width, height, channels, data }).encode('png');
}

function compressionLevel(png: Uint8Array): number {
  const zlibFlags = readPngChunks(png).find(({ type }) => type === 'IDAT')?.data[1] ?? 0;
  return COMPRESSION_LEVELS[zlibFlags >> 6];
}

function resolutionOf({ channels, height, width }: ImageShape): string {
  return `${channels}_${height}_${width}`;
}

import { join } from 'node:path';

import { decodeText, LimpidError } from '../../base/index.js';
import { naming } from '../../serialization/format-error.js';
import { disk } from '../disk.js';
import { parseImageList } from '../image-names.js';

export const BASICSR_CATALOGUE = 'meta_info.txt';
export const EDVR_CATALOGUE = 'meta_info.pkl';

const RESOLUTION = /^([1-4])_([1-9]\d*)_([1-9]\d*)$/;

export interface ImageShape {
  width: number;
  height: number;
  channels: number;
}

export type Catalogue =
  /** Values are PNG files. */
  | { layout: 'basicsr'; names: string[] }
  /** Values are bare 8-bit BGR pixels. */
  | { layout: 'edvr'; shapeOf(key: string): ImageShape | undefined }
  | { layout: 'none' };

export async function readCatalogue(folder: string): Promise<Catalogue> {
  const listPath = join(folder, BASICSR_CATALOGUE);
  if (await disk.exists(listPath)) {
    const names = parseImageList(decodeText(await disk.read(listPath), listPath));
    return { layout: 'basicsr', names };
  }

  const picklePath = join(folder, EDVR_CATALOGUE);
  if (await disk.exists(picklePath)) {
    const { decodePickle } = await import('../../serialization/pickle/decode.js');
    const bytes = await disk.read(picklePath);
    const meta = naming(picklePath, () => decodePickle(bytes));
    return edvrCatalogue(meta, picklePath);
  }
  return { layout: 'none' };
}

/**
 * `resolution` is one `C_H_W` for all, or a list with one for each of `keys`. Those keys are of no
 * other use: Vimeo-90K's name clips, not values.
 */
function edvrCatalogue(meta: unknown, path: string): Catalogue {
  const { resolution, keys } = (meta ?? {}) as Record<string, unknown>;
  const shapes = [resolution].flat().map((text) => {
    const match = typeof text === 'string' ? RESOLUTION.exec(text) : null;
    if (match === null) {
      throw new LimpidError(
        `${path}: expected a dict whose "resolution" is channels_height_width, as in 3_720_1280.`,
      );
    }
    const [channels, height, width] = match.slice(1).map(Number);
    return { width, height, channels };
  });

  if (shapes.length === 1) {
    return { layout: 'edvr', shapeOf: () => shapes[0] };
  }
  if (!Array.isArray(keys) || keys.length !== shapes.length) {
    throw new LimpidError(`${path}: its ${shapes.length} resolutions need a list of as many keys.`);
  }
  const byKey = new Map(keys.map((key, index) => [key, shapes[index]]));
  return { layout: 'edvr', shapeOf: (key) => byKey.get(key) };
}

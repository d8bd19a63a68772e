import { Image } from '@limpid/fileio/image';

import type { PixelArray } from '../contracts/index.js';
import { toBytes, toRgb } from './colour.js';

const RGB = 3;
const BACKGROUND = 127;

/**
 * Sets pictures in equal cells, `columns` to a row. A small one is enlarged by the whole factor that
 * fits, with square pixels, so that an input lines up with its enlargement and nothing is smoothed.
 */
export function imageGrid(pictures: readonly PixelArray[], columns: number): Image {
  const cellHeight = Math.max(...pictures.map(({ shape }) => shape[0]));
  const cellWidth = Math.max(...pictures.map(({ shape }) => shape[1]));
  const width = cellWidth * Math.min(columns, pictures.length);
  const height = cellHeight * Math.ceil(pictures.length / columns);
  const grid = new Uint8Array(width * height * RGB).fill(BACKGROUND);

  for (const [index, picture] of pictures.entries()) {
    const { shape, data } = toBytes(toRgb(picture));
    const zoom = Math.floor(Math.min(cellHeight / shape[0], cellWidth / shape[1]));
    const top = Math.floor(index / columns) * cellHeight;
    const left = (index % columns) * cellWidth;

    for (let y = 0; y < shape[0] * zoom; y++) {
      for (let x = 0; x < shape[1] * zoom; x++) {
        const from = (Math.floor(y / zoom) * shape[1] + Math.floor(x / zoom)) * RGB;
        const to = ((top + y) * width + left + x) * RGB;
        for (let channel = 0; channel < RGB; channel++) {
          grid[to + channel] = data[from + channel];
        }
      }
    }
  }
  return new Image({ width, height, channels: RGB, data: grid });
}

import { Image } from '@limpid/fileio/image';

/**
 * Saves an image that shows where any crop of it came from: red is the column and green the row,
 * each divided by `scale`, and blue is `mark`.
 */
export async function saveCoordinateImage(
  path: string,
  width: number,
  height: number,
  { scale = 1, mark = 0 } = {},
) {
  const data = new Uint8Array(width * height * 3);
  for (let i = 0; i < width * height; i++) {
    data.set([(i % width) / scale, Math.floor(i / width) / scale, mark], i * 3);
  }
  await new Image({ width, height, channels: 3, data }).save(path);
}

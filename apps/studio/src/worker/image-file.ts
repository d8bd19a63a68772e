import { extensionOf, type Image, type ImageFormat } from '@limpid/fileio/image';

import type { NewFile } from './messages.js';

const BROWSER_FORMATS: readonly ImageFormat[] = ['png', 'jpeg', 'webp'];

/** Describes the file that holds `image`, and writes a PNG beside it if a browser needs one. */
export async function imageFile(path: string, image: Image, format: ImageFormat): Promise<NewFile> {
  const { width, height, hasAlpha } = image;
  const viewPath = BROWSER_FORMATS.includes(format) ? undefined : `${path}.view.png`;
  if (viewPath !== undefined) {
    await image.save(viewPath, { stripMetadata: true });
  }
  const extension = extensionOf(format).replace('.', '');
  return { path, extension, viewPath, traits: { kind: 'image', width, height, hasAlpha } };
}

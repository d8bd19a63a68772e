import { LimpidError } from '@limpid/fileio/base';
import type { Size } from '@limpid/fileio/image';

export function checkPixels(subject: string, { width, height }: Size, most: number): void {
  if (width * height > most) {
    throw new LimpidError(
      `${subject} is too large: ${width} × ${height} pixels, where the studio's limit is ` +
        `${most / 1e6} megapixels. The limpid commands take larger ones.`,
    );
  }
}

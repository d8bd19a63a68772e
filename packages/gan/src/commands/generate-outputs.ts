/** Where `generate` and `project` write, and in what format. */
import { existsSync, statSync } from 'node:fs';
import { extname, sep } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import {
  formatOfName,
  type ImageFormat,
  parseImageFormat,
  takesQuality,
} from '@limpid/fileio/image';
import { isVideoName } from '@limpid/fileio/video';

import type { GenerateFlags } from './generate.js';

export const LATENT_EXTENSION = '.latent';

/** Whether an output path means a folder. Folders, too, can have a dot in their name. */
export function namesFolder(path: string): boolean {
  if (existsSync(path)) {
    return statSync(path).isDirectory();
  }
  const hasExtension = isVideoName(path) || /^\.[a-z]\w*$/i.test(extname(path));
  return path.endsWith('/') || path.endsWith(sep) || !hasExtension;
}

/** The format of an image file, or of the images in a folder. */
export function formatFor(output: string, { format, quality }: GenerateFlags): ImageFormat {
  const asked = format === undefined ? undefined : parseImageFormat(format);
  const named = namesFolder(output) ? (asked ?? 'png') : formatOfName(output);

  if (named === undefined) {
    throw new LimpidError(
      isVideoName(output)
        ? `${output} is named as a video, which needs --interpolate`
        : `${output} does not end in an image extension such as .png. For a folder, end it with "/".`,
    );
  }
  if (asked !== undefined && asked !== named) {
    throw new LimpidError(`${output} is named as ${named}, but the format asked for is ${asked}`);
  }
  if (quality !== undefined && !takesQuality(named)) {
    throw new LimpidError(
      `--quality has no effect on ${named}. Leave it out, or write jpeg, webp or avif.`,
    );
  }
  return named;
}

export function checkFree(path: string, { overwrite }: { overwrite?: boolean }): void {
  if (!overwrite && existsSync(path)) {
    throw new LimpidError(`${path} exists. Pass --overwrite to replace it.`);
  }
}

import { join, parse, resolve, sep } from 'node:path';

import type { VideoSource } from '@limpid/fileio/video';

const KEPT_EXTENSIONS = /^\.(mp4|m4v|mov|mkv|webm|avi)$/i;

/** The name of an output beside a video or a folder of frames, which ends in `suffix`. */
export function videoBeside(
  { path, kind }: Pick<VideoSource, 'path' | 'kind'>,
  suffix: string,
): string {
  if (kind === 'folder') {
    return resolve(path) + suffix + sep;
  }
  const { dir, name, ext } = parse(path);
  return join(dir, name + suffix + (KEPT_EXTENSIONS.test(ext) ? ext : '.mp4'));
}

import { errorCode, LimpidError, reasonOf } from '../base/index.js';
import { importOptional } from '../storage/optional-package.js';
import type * as Ffmpeg from './ffmpeg/index.js';

/** Only the files under `ffmpeg/` import node-av, so that folders of frames work without it. */
export function loadFfmpeg(purpose: string): Promise<typeof Ffmpeg> {
  return importOptional('node-av', purpose, () =>
    import('./ffmpeg/index.js').catch((cause: unknown) => {
      if (errorCode(cause) === 'ERR_MODULE_NOT_FOUND') {
        throw cause;
      }
      throw new LimpidError(
        `${purpose} needs node-av's build of FFmpeg, which did not load. Run ` +
          `"npm install --include=optional node-av", or use a folder of frames.\n${reasonOf(cause).trim()}`,
        { cause },
      );
    }),
  );
}

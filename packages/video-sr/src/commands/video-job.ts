// What the commands that turn one video into another have in common.
import { printNotice, printResult, ProgressBar } from '@limpid/core/command-kit';
import { type Progress, videoBeside } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { parseImageFormat } from '@limpid/fileio/image';
import type { VideoSource } from '@limpid/fileio/video';

import type { ClipOptions, FileOptions, VideoResult } from '../inference/video-runner.js';
import type { VideoTaskFlags } from './video-flags.js';

export interface VideoWork {
  /** The label of the progress bar. */
  readonly title: string;
  /** Ends the name of an output that is put beside its input. */
  readonly suffix: string;
  readonly signal: AbortSignal;
  run(output: string, options: ClipOptions & FileOptions): Promise<VideoResult>;
}

/** Does the work with a progress bar, prints the result, and throws if the input was damaged. */
export async function processVideo(
  source: VideoSource,
  flags: VideoTaskFlags,
  work: VideoWork,
): Promise<void> {
  const { tile, sceneCuts, start, end, fps, codec, quality, overwrite, resume } = flags;
  const { output = videoBeside(source, work.suffix) } = flags;
  const format = flags.format === undefined ? undefined : parseImageFormat(flags.format);

  let bar: ProgressBar | undefined;
  const onProgress = ({ done, total }: Progress): void => {
    if (bar === undefined && done > 0) {
      printNotice(`Carrying on with ${output} from frame ${Math.floor(done)} of the input.`);
    }
    bar ??= new ProgressBar(work.title, { alreadyDone: done });
    // With no total, the count of frames is all that can be shown.
    bar.update(
      total && done,
      total || 1,
      `frame ${Math.floor(done)}${total ? ` of ${total}` : ''}`,
    );
  };

  const files = { start, end, fps, codec, quality, format, overwrite, resume };
  const result = await work
    .run(output, { ...files, tile, sceneCuts, signal: work.signal, onProgress })
    .finally(() => {
      bar?.clear();
      if (bar && resume && work.signal.aborted) {
        printNotice('Run the same command again to carry on.');
      }
    });

  const { path, width, height, frames, notes, damage } = result;
  notes.forEach((note) => printNotice(note));
  const count = `${frames} ${frames === 1 ? 'frame' : 'frames'}`;
  printResult(flags, result, `${path}  ${width} × ${height}  ${count}`);
  if (damage) {
    throw new LimpidError(`${damage.message}\n${path} has the frames that could be read.`);
  }
}

import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { extname } from 'node:path';

import {
  interruptSignal,
  loadWithProgress,
  printNotice,
  printResult,
  ProgressBar,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { explainOtherTask, planImages, processImages, videoBeside } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { isImageName, parseImageFormat, readImage } from '@limpid/fileio/image';
import { isVideoName } from '@limpid/fileio/video';

import { createHarmonizer, type Harmonizer } from '../harmonizer.js';
import { checkForeground, type ForegroundOptions } from '../masks/foreground.js';
import { isClip } from '../video/masked-video.js';
import type { HarmonizeFlags } from './harmonize.js';
import { pairMasks } from './mask-pairing.js';

const SUFFIX = '-harmonized';
const VIDEO_FLAGS = ['keyFrames', 'start', 'end', 'fps', 'codec'] as const;

type Work = (harmonizer: Harmonizer, signal: AbortSignal) => Promise<void>;

export async function harmonizeFiles(
  input: string,
  flags: HarmonizeFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { model, backend, threads, mask, cutOut } = flags;
  if (mask === undefined && cutOut === undefined) {
    throw new LimpidError(
      'say which part is pasted with --mask MASK, or paste one with --cut-out IMAGE.',
    );
  }
  checkForeground(foregroundOf(flags));

  // A model may need a download, so the paths are checked first.
  const work = await ((await isVideoJob(input, flags)) ? planVideo : planPictures)(input, flags);
  const signal = interruptSignal();
  const harmonizer = await loadWithProgress(model ?? 'the model', (onProgress) =>
    createHarmonizer({ model, backend, threads, signal, onProgress }),
  ).catch(explainOtherTask(model, 'harmonization', tasks));

  await work(harmonizer, signal).finally(() => harmonizer.dispose());
}

function foregroundOf({ mask, cutOut, at, edges }: HarmonizeFlags): ForegroundOptions {
  return { mask, cutOut, position: at, edges };
}

/** A folder is a batch of pictures, unless something else about the command is of a video. */
async function isVideoJob(input: string, flags: HarmonizeFlags): Promise<boolean> {
  const { mask, output } = flags;
  const namesVideo = (path?: string): boolean => path !== undefined && isVideoName(path);
  const flag = VIDEO_FLAGS.find((name) => flags[name] !== undefined);
  const isAsked = flag !== undefined || !flags.resume || namesVideo(output) || namesVideo(mask);

  const found = await stat(input).catch(() => undefined);
  if (found?.isDirectory()) {
    return isAsked;
  }
  // A broken picture is better reported as one.
  if (found ? !isImageName(input) && (await isClip(input)) : isVideoName(input)) {
    return true;
  }
  if (isAsked) {
    throw new LimpidError(
      `${input} is not a video or a folder of frames, so it takes no video as its mask or output, ` +
        'and none of --key-frames, --start, --end, --fps, --codec and --no-resume.',
    );
  }
  return false;
}

async function planPictures(input: string, flags: HarmonizeFlags): Promise<Work> {
  const { mode, splits, chunk, memory, cube } = flags;
  const plan = await planImages([input], flags, SUFFIX);
  const maskOf = flags.mask === undefined ? undefined : await pairMasks(input, flags.mask);
  const cutOut = flags.cutOut === undefined ? undefined : await readImage(flags.cutOut);
  if (cube !== undefined) {
    checkCube(cube, plan.isSingle, flags);
  }

  return (harmonizer, signal) =>
    processImages(plan, flags, {
      title: 'Harmonizing',
      sizeOf: ({ width, height }) => ({ width, height }),
      signal,
      async run(picture, onProgress, job) {
        const foreground = { ...foregroundOf(flags), mask: maskOf?.(job.input), cutOut, signal };
        let hasChanged = false;
        const image = await harmonizer.run(picture, {
          ...{ ...foreground, mode, splits, chunk, memory, onProgress },
          onChunk: () => (hasChanged = true),
        });
        if (!hasChanged) {
          printNotice(`${job.input}: its mask is empty, so nothing is recoloured.`);
        }

        if (cube === undefined) {
          return { image };
        }
        await (await harmonizer.predictLut(picture, foreground)).save(cube);
        return { image, facts: { cube } };
      },
    });
}

function checkCube(path: string, isSingle: boolean, { overwrite }: HarmonizeFlags): void {
  if (!isSingle) {
    throw new LimpidError('--cube writes the LUT of one picture. Give one file as the input.');
  }
  if (extname(path).toLowerCase() !== '.cube') {
    throw new LimpidError(`the LUT's name must end in .cube, and ${path} does not`);
  }
  if (!overwrite && existsSync(path)) {
    throw new LimpidError(`${path} exists. Pass --overwrite to replace it.`);
  }
}

async function planVideo(input: string, flags: HarmonizeFlags): Promise<Work> {
  if (flags.cube !== undefined || flags.stripMetadata) {
    const flag = flags.stripMetadata ? '--strip-metadata' : '--cube';
    throw new LimpidError(`${flag} is for pictures, and ${input} is a video. Leave it out.`);
  }
  const isFolder = (await stat(input).catch(() => undefined))?.isDirectory();
  const { output = videoBeside({ path: input, kind: isFolder ? 'folder' : 'file' }, SUFFIX) } =
    flags;
  const format = flags.format === undefined ? undefined : parseImageFormat(flags.format);

  return async (harmonizer, signal) => {
    let bar: ProgressBar | undefined;
    const result = await harmonizer
      .runVideo(input, output, {
        ...{ ...flags, ...foregroundOf(flags), format, signal },
        onProgress({ done, total }) {
          bar ??= new ProgressBar('Harmonizing', { alreadyDone: done });
          bar.update(total && done, total || 1, total ? '' : `frame ${Math.floor(done)}`);
        },
      })
      .finally(() => {
        bar?.clear();
        if (bar && flags.resume && signal.aborted) {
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
  };
}

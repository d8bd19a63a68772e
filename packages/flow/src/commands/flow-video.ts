/** The flow of a video file, or flow as a video: each frame is paired with the next. */
import { existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { join } from 'node:path';

import {
  interruptSignal,
  printNotice,
  printResult,
  ProgressBar,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { printBatchReport } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { detectImageFormat } from '@limpid/fileio/image';
import {
  createVideoWriter,
  isVideoName,
  openVideo,
  type VideoFrame,
  type VideoSource,
} from '@limpid/fileio/video';

import type { EstimatedFlow } from '../estimator.js';
import { extensionFor, parseOutputFormat } from '../inference/output-format.js';
import { saveExtras } from './extras.js';
import type { FlowFlags } from './flow.js';
import { loadEstimator } from './load-estimator.js';
import { checkMaxFlow, checkOutputFolder, refuseFlags } from './pair-plan.js';

const DIGITS = 8;

interface Pair {
  readonly index: number;
  readonly frame: VideoFrame;
  /** The work is only done for a pair that asks. */
  readonly estimate: () => Promise<EstimatedFlow>;
}

/** Whether either end is a video file. Any one file that is no image is taken for one. */
export async function involvesVideo(input: string, output: string): Promise<boolean> {
  const found = await stat(input).catch(() => undefined);
  return found && !found.isDirectory()
    ? !found.isFile() || (await detectImageFormat(input)) === undefined
    : namesVideo(output);
}

export async function estimateVideo(
  input: string,
  output: string,
  flags: FlowFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { start, end, fps } = flags;
  const source = await openVideo(input, { start, end, frameRate: fps });
  await ((await namesVideo(output)) ? writeVideo : writeFiles)(source, output, flags, tasks);

  if (source.damage) {
    throw new LimpidError(
      `${source.damage.message}\n${output} has the flow of the frames that were read.`,
    );
  }
}

async function namesVideo(output: string): Promise<boolean> {
  const found = await stat(output).catch(() => undefined);
  return isVideoName(output) && !/[\\/]$/.test(output) && !found?.isDirectory();
}

async function writeVideo(
  source: VideoSource,
  output: string,
  flags: FlowFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  refuseFlags(
    flags,
    ['format', 'extras'],
    `is for a folder of flow files, and ${output} is a video`,
  );
  const { model, iters, maxFlow, codec, quality, overwrite } = flags;
  const weights = model === undefined ? undefined : await stat(model).catch(() => undefined);
  const resume = JSON.stringify(['flow', model, weights?.size, weights?.mtimeMs, iters, maxFlow]);
  const writer = await createVideoWriter(output, {
    source,
    colour: 'srgb',
    codec,
    quality,
    overwrite,
    resume,
  });

  try {
    if (writer.kept > 0) {
      printNotice(`Carrying on with ${output} from frame ${writer.kept}.`);
    }
    for await (const { frame, estimate } of pairsOf(source, writer.kept, flags, tasks)) {
      await writer.write({ ...frame, image: (await estimate()).render({ maxFlow }) });
    }

    const result = await writer.finish();
    const { width, height, frames, notes } = result;
    notes.forEach((note) => printNotice(note));
    printResult(
      flags,
      { ...result, resumed: writer.kept, damage: source.damage },
      `${output}  ${width} × ${height}  ${frames} ${frames === 1 ? 'frame' : 'frames'}`,
    );
  } finally {
    await writer.close();
  }
}

/** A flow is named by the number of its first frame, as `limpid dataset extract-frames` names that. */
async function writeFiles(
  source: VideoSource,
  folder: string,
  flags: FlowFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { overwrite, maxFlow } = flags;
  const format = parseOutputFormat(flags.format ?? 'flo');
  refuseFlags(
    flags,
    ['codec', 'quality'],
    `is for a video, and ${folder} is a folder of flow files`,
  );
  checkMaxFlow(maxFlow, format);
  await checkOutputFolder(folder, 'a video');

  const written = [];
  const skipped = [];
  for await (const { index, frame, estimate } of pairsOf(source, 0, flags, tasks)) {
    const output = join(folder, String(index).padStart(DIGITS, '0') + extensionFor(format));
    const job = { input: source.path, time: frame.time, output, format };
    if (!overwrite && existsSync(output)) {
      skipped.push(job);
      continue;
    }

    const flow = await estimate();
    // The flow comes last, since a second run takes it as the sign that a pair is done.
    const extras = flags.extras && (await saveExtras(flow, output, { format, maxFlow, overwrite }));
    await flow.save(output, { format, maxFlow });
    written.push({ ...job, width: flow.width, height: flow.height, ...(extras && { extras }) });
  }

  if (!flags.json) {
    const { width, height } = source.info;
    const count = `${written.length} ${written.length === 1 ? 'flow' : 'flows'}`;
    printResult(flags, written, `${folder}  ${width} × ${height}  ${count}`);
  }
  printBatchReport({ written, skipped, failed: [], ignored: [] }, flags);
}

async function* pairsOf(
  source: VideoSource,
  skip: number,
  flags: FlowFlags,
  tasks: readonly TaskPackage[],
): AsyncGenerator<Pair, void, void> {
  const signal = interruptSignal();
  const estimator = await loadEstimator(flags, tasks, signal);
  const options = { iters: flags.iters, flowOnly: !flags.extras, signal };
  const bar = new ProgressBar('Estimating flow', { alreadyDone: skip });
  const total = (source.info.frameCount ?? Infinity) - 1;

  let index = skip;
  let previous: VideoFrame | undefined;
  try {
    for await (const next of source.frames({ skip, signal })) {
      const frame = previous;
      previous = next;
      if (frame) {
        yield { index, frame, estimate: () => estimator.run(frame.image, next.image, options) };
        bar.update(++index, Number.isFinite(total) ? total : index, `frame ${index}`);
      }
    }
  } finally {
    bar.clear();
    estimator.dispose();
  }

  if (index === 0) {
    const cause = source.damage ? `\n${source.damage.message}` : '';
    throw new LimpidError(`${source.path} gives one frame, and flow needs two.${cause}`);
  }
}

import { basename } from 'node:path';

import {
  interruptSignal,
  printResult,
  ProgressBar,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { type BatchPlan, printBatchReport, type Progress, runBatch } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { type FlowField, readFlow } from '@limpid/fileio/flow';
import { type Image, readImage, type Size } from '@limpid/fileio/image';

import type { EstimatedFlow, FlowEstimator } from '../estimator.js';
import { type FlowScores, scoreFlow } from '../field/index.js';
import { saveExtras } from './extras.js';
import type { FlowFlags } from './flow.js';
import { estimateVideo, involvesVideo } from './flow-video.js';
import { loadEstimator } from './load-estimator.js';
import { checkMaxFlow, type PairJob, planPair, planSequences, refuseFlags } from './pair-plan.js';

const VIDEO_FLAGS = ['start', 'end', 'fps', 'codec', 'quality'] as const;
const NEEDS_VIDEO = 'is for reading or writing a video file';

type Outcome = Size & Partial<FlowScores> & { readonly extras?: readonly string[] };

export async function estimateFiles(
  first: string,
  second: string | undefined,
  flags: FlowFlags,
  tasks: readonly TaskPackage[],
): Promise<void> {
  const { output, gt } = flags;
  if (gt !== undefined && second === undefined) {
    throw new LimpidError('--gt scores one pair of frames. "limpid test" scores a whole dataset.');
  }
  if (second === undefined && output !== undefined && (await involvesVideo(first, output))) {
    return estimateVideo(first, output, flags, tasks);
  }

  const signal = interruptSignal();
  const plan = await planWork(first, second, flags);
  const truth = gt === undefined ? undefined : await readFlow(gt);
  const estimator = await loadEstimator(flags, tasks, signal);

  const run = new FlowRun(estimator, flags, truth, signal);
  try {
    await ('jobs' in plan ? run.writeAll(plan) : run.score(plan));
  } finally {
    run.bar.clear();
    estimator.dispose();
  }
}

type Pair = Pick<PairJob, 'input' | 'second'>;

/** A bare pair is only to be scored. */
async function planWork(
  first: string,
  second: string | undefined,
  flags: FlowFlags,
): Promise<BatchPlan<PairJob> | Pair> {
  const { output, format, gt, maxFlow, extras } = flags;
  if (output === undefined) {
    if (gt === undefined || second === undefined || (format ?? maxFlow ?? extras) !== undefined) {
      throw new LimpidError(
        'say where the flow goes: -o flow.flo for vectors, -o flow.png for a picture, ' +
          '-o flow.mp4 for a video, or -o FOLDER.',
      );
    }
    refuseFlags(flags, VIDEO_FLAGS, NEEDS_VIDEO);
    return { input: first, second };
  }

  refuseFlags(flags, VIDEO_FLAGS, NEEDS_VIDEO);
  const plan = await (second === undefined
    ? planSequences(first, output, format)
    : planPair(first, second, output, format));
  checkMaxFlow(maxFlow, plan.jobs[0].format);
  return plan;
}

class FlowRun {
  readonly bar = new ProgressBar('Estimating flow');
  private readonly estimator: FlowEstimator;
  private readonly flags: FlowFlags;
  private readonly truth: FlowField | undefined;
  private readonly signal: AbortSignal;

  constructor(
    estimator: FlowEstimator,
    flags: FlowFlags,
    truth: FlowField | undefined,
    signal: AbortSignal,
  ) {
    this.estimator = estimator;
    this.flags = flags;
    this.truth = truth;
    this.signal = signal;
  }

  async writeAll(plan: BatchPlan<PairJob>): Promise<void> {
    const { flags, signal } = this;
    const { overwrite, maxFlow } = flags;

    const report = await runBatch(plan, { overwrite, signal }, async (job, index, count) => {
      const { output, format } = job;
      const flow = await this.estimate(job, index, count);
      const options = { format, maxFlow };
      // The flow comes last, since a second run takes it as the sign that a pair is done.
      const extras = flags.extras && (await saveExtras(flow, output, { ...options, overwrite }));
      await flow.save(output, options);

      const outcome = { ...this.measure(flow), ...(extras && { extras }) };
      if (!flags.json) {
        this.bar.clear();
        printResult(
          flags,
          outcome,
          [`${output}  ${describe(outcome)}`, ...(extras || [])].join('\n'),
        );
      }
      return outcome;
    });
    this.bar.clear();
    printBatchReport(report, flags);
  }

  async score(pair: Pair): Promise<void> {
    const outcome = this.measure(await this.estimate(pair, 0, 1));
    this.bar.clear();
    printResult(this.flags, { ...pair, ...outcome }, describe(outcome));
  }

  private async estimate(pair: Pair, index: number, count: number): Promise<EstimatedFlow> {
    const { flags, truth, signal } = this;
    const [first, second] = await Promise.all([readImage(pair.input), readImage(pair.second)]);
    checkSize(pair.input, first, pair.second, second);
    if (truth) {
      checkSize(pair.input, first, `${flags.gt}`, truth);
    }

    const onProgress = ({ done, total }: Progress): void =>
      this.bar.update(index + done / total, count, basename(pair.input));
    const options = { iters: flags.iters, flowOnly: !flags.extras, signal, onProgress };
    return this.estimator.run(first, second, options);
  }

  private measure(flow: EstimatedFlow): Outcome {
    const { width, height } = flow;
    return { width, height, ...(this.truth && scoreFlow(flow, this.truth)) };
  }
}

function checkSize(name: string, frame: Image, otherName: string, other: Size): void {
  if (frame.width !== other.width || frame.height !== other.height) {
    throw new LimpidError(
      `${name} is ${formatSize(frame)}, but ${otherName} is ${formatSize(other)}. ` +
        'They must have one size.',
    );
  }
}

function describe({ epe, fl, ...size }: Outcome): string {
  const scores =
    epe === undefined || fl === undefined ? '' : `  EPE ${epe.toFixed(4)}  Fl ${fl.toFixed(2)}%`;
  return formatSize(size) + scores;
}

function formatSize({ width, height }: Size): string {
  return `${width} × ${height}`;
}

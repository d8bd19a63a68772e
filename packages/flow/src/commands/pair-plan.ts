/** Decides which frames make pairs, and where the flow of each goes. It writes nothing. */
import { stat } from 'node:fs/promises';
import { dirname, join, parse, resolve, sep } from 'node:path';

import { type BatchPlan, expandInput } from '@limpid/core/inference';
import { LimpidError } from '@limpid/fileio/base';
import { isImageName } from '@limpid/fileio/image';

import {
  chooseFormat,
  extensionFor,
  isPicture,
  type OutputFormat,
  outputFormatOfName,
  parseOutputFormat,
} from '../inference/output-format.js';
import type { FlowFlags } from './flow.js';

export interface PairJob {
  /** The first frame. */
  readonly input: string;
  readonly second: string;
  readonly output: string;
  readonly format: OutputFormat;
}

export async function planPair(
  input: string,
  second: string,
  output: string,
  format: string | undefined,
): Promise<BatchPlan<PairJob>> {
  const isFolder = output.endsWith('/') || output.endsWith(sep) || (await isDirectory(output));
  const target = isFolder
    ? placeIn(output, parse(input).base, format)
    : { output, format: chooseFormat(output, format) };

  const jobs = [{ input, second, ...target }];
  checkOutputs(jobs);
  return { jobs, ignored: [], failed: [], isSingle: true };
}

/** Pairs each frame with the next in natural order. Each subfolder is a sequence of its own. */
export async function planSequences(
  frames: string,
  output: string,
  format: string | undefined,
): Promise<BatchPlan<PairJob>> {
  const { kind, root, names, errors } = await expandInput(frames, output);
  if (kind === 'file') {
    throw new LimpidError(`${frames} is one file. Give two frames, a folder of frames or a video.`);
  }
  await checkOutputFolder(output, 'a folder of frames');

  const jobs: PairJob[] = [];
  const paired = new Set<string>();
  const latest = new Map<string, string>();
  for (const name of names.filter(isImageName)) {
    const previous = latest.get(dirname(name));
    if (previous !== undefined) {
      const [input, second] = [join(root, previous), join(root, name)];
      jobs.push({ input, second, ...placeIn(output, previous, format) });
      paired.add(previous).add(name);
    }
    latest.set(dirname(name), name);
  }

  if (jobs.length === 0) {
    throw new LimpidError(errors[0]?.error ?? `there are no two frames side by side in ${frames}`);
  }
  checkOutputs(jobs);
  const ignored = names.filter((name) => !paired.has(name)).map((name) => join(root, name));
  return { jobs, ignored, failed: errors, isSingle: false };
}

export async function checkOutputFolder(output: string, input: string): Promise<void> {
  const found = await stat(output).catch(() => undefined);
  if (found ? !found.isDirectory() : outputFormatOfName(output) !== undefined) {
    throw new LimpidError(
      `${output} is one file, and ${input} needs a folder as output, or a video such as flow.mp4`,
    );
  }
}

export function checkMaxFlow(maxFlow: number | undefined, format: OutputFormat): void {
  if (maxFlow !== undefined && !isPicture(format)) {
    throw new LimpidError(
      `--max-flow has no effect on ${format}. Leave it out, or write a picture.`,
    );
  }
}

/** `reason` follows the flag's name. */
export function refuseFlags(
  flags: FlowFlags,
  names: readonly (keyof FlowFlags)[],
  reason: string,
): void {
  const given = names.find((name) => flags[name] !== undefined);
  if (given !== undefined) {
    throw new LimpidError(`--${given} ${reason}. Leave it out.`);
  }
}

/** A flow is named after its first frame, as in Sintel. */
function placeIn(folder: string, frame: string, asked = 'flo'): Pick<PairJob, 'output' | 'format'> {
  const format = parseOutputFormat(asked);
  const { dir, name } = parse(frame);
  return { output: join(folder, dir, name + extensionFor(format)), format };
}

function checkOutputs(jobs: readonly PairJob[]): void {
  const frames = new Set(jobs.flatMap(({ input, second }) => [resolve(input), resolve(second)]));
  const owners = new Map<string, string>();

  for (const { input, output } of jobs) {
    if (frames.has(resolve(output))) {
      throw new LimpidError(`${output} is one of the frames. Write the flow somewhere else.`);
    }
    const rival = owners.get(output);
    if (rival !== undefined) {
      throw new LimpidError(
        `the flows of ${rival} and ${input} would both be written to ${output}. ` +
          'Choose one kind of frame with a glob, such as "frames/*.png".',
      );
    }
    owners.set(output, input);
  }
}

async function isDirectory(path: string): Promise<boolean> {
  const found = await stat(path).catch(() => undefined);
  return found?.isDirectory() ?? false;
}

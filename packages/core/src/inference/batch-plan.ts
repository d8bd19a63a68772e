import { stat } from 'node:fs/promises';
import { basename, extname, join, resolve, sep } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import {
  detectImageFormat,
  extensionOf,
  formatOfName,
  type ImageFormat,
  isImageName,
} from '@limpid/fileio/image';

import { expandInput, type InputGroup } from './batch-inputs.js';

export interface BatchOptions {
  /** A file, for one input file, or else a folder. By default, outputs go beside their inputs. */
  output?: string;
  /** Ends the name of what is put beside an input, as `-x4` does in `photo-x4.jpg`. */
  suffix: string;
  /** By default, the one that the output's name asks for, or else each input's own. */
  format?: ImageFormat;
}

export interface FileJob {
  readonly input: string;
  readonly output: string;
}

export interface Job extends FileJob {
  readonly format: ImageFormat;
}

export interface Failure {
  readonly input: string;
  /** A whole message, which names the file. */
  readonly error: string;
}

export interface BatchPlan<Work extends FileJob = Job> {
  readonly jobs: readonly Work[];
  /** Files that are not images, or are the output of another input. */
  readonly ignored: readonly string[];
  readonly failed: readonly Failure[];
  /** Whether the user named one file, so that its failure is the failure of the whole. */
  readonly isSingle: boolean;
}

/** Decides where each image in some files, folders and globs goes. It writes nothing. */
export async function planBatch(
  inputs: readonly string[],
  options: BatchOptions,
): Promise<BatchPlan> {
  const groups = await Promise.all(inputs.map((input) => expandInput(input, options.output)));
  const isSingle = groups.length === 1 && groups[0].kind === 'file';
  const failed = groups.flatMap((group) => group.errors);

  if (options.output !== undefined && (await namesFile(options.output, isSingle))) {
    const job = planNamedOutput(groups, options.output, options.format);
    return { jobs: [job], ignored: [], failed, isSingle };
  }

  const jobs = new Map<string, Job>();
  const ignored: string[] = [];
  for (const group of groups) {
    for (const name of group.names) {
      const input = join(group.root, name);
      const own = await formatOfInput(input, group.kind === 'file');
      if (own === undefined) {
        ignored.push(input);
      } else if (!jobs.has(resolve(input))) {
        const format = options.format ?? own;
        const output = withExtension(placeOutput(group, name, groups.length, options), format);
        jobs.set(resolve(input), { input, output, format });
      }
    }
  }

  if (jobs.size === 0) {
    throw new LimpidError(failed[0]?.error ?? `there is no image in ${inputs.join(', ')}`);
  }
  const separated = separateOutputs([...jobs.values()]);
  const earlier = findEarlierResults(separated);
  return {
    jobs: separated.filter((job) => !earlier.has(job)),
    ignored: [...ignored, ...[...earlier].map(({ input }) => input)],
    failed,
    isSingle,
  };
}

/** Whether an output path means a file. Folders, too, can have a dot in their name. */
async function namesFile(output: string, isSingle: boolean): Promise<boolean> {
  const found = await stat(output).catch(() => undefined);
  if (found) {
    return !found.isDirectory();
  }
  const isMarkedFolder = output.endsWith('/') || output.endsWith(sep);
  return (
    !isMarkedFolder && (isImageName(output) || (isSingle && /\.[a-z]\w*$/i.test(extname(output))))
  );
}

function planNamedOutput(groups: readonly InputGroup[], output: string, asked?: ImageFormat): Job {
  const inputs = groups.flatMap(({ root, names }) => names.map((name) => join(root, name)));
  if (inputs.length !== 1 || groups[0].kind === 'folder') {
    throw new LimpidError(`${output} is one file, and these inputs need a folder as their output`);
  }

  const named = formatOfName(output);
  const format = asked ?? named;
  if (format === undefined) {
    throw new LimpidError(
      `${output} does not end in an image extension such as .png. For a folder, end it with "/".`,
    );
  }
  if (named !== undefined && named !== format) {
    throw new LimpidError(`${output} is named as ${named}, but the format asked for is ${format}`);
  }
  return { input: inputs[0], output, format };
}

/** Nothing for a file that is no image. What is meant as one but broken fails when it is read. */
async function formatOfInput(path: string, wasNamed: boolean): Promise<ImageFormat | undefined> {
  const content = await detectImageFormat(path).catch(() => undefined);
  if (wasNamed || isImageName(path)) {
    return content ?? formatOfName(path) ?? 'png';
  }
  // Camera raw files are TIFFs too, with only a thumbnail where a TIFF has its picture.
  return content === 'tiff' ? undefined : content;
}

function placeOutput(
  { kind, root }: InputGroup,
  name: string,
  groupCount: number,
  { output, suffix }: BatchOptions,
): string {
  if (output !== undefined) {
    const keepsFolderName = kind === 'folder' && groupCount > 1;
    return join(output, keepsFolderName ? basename(resolve(root)) : '', name);
  }
  if (kind === 'folder') {
    return join(root, '..', basename(resolve(root)) + suffix, name);
  }
  return join(root, stemOf(name) + suffix + name.slice(stemOf(name).length));
}

/** A path without its image extension. Any other ending may be part of the name. */
function stemOf(path: string): string {
  return isImageName(path) ? path.slice(0, -extname(path).length) : path;
}

function withExtension(path: string, format: ImageFormat): string {
  return formatOfName(path) === format ? path : stemOf(path) + extensionOf(format);
}

/** Where `a.jpg` and `a.png` would both give `a.png`, the first gives `a.jpg.png`. */
function separateOutputs(jobs: readonly Job[]): Job[] {
  const claims = new Map<string, number>();
  for (const { output } of jobs) {
    claims.set(resolve(output), (claims.get(resolve(output)) ?? 0) + 1);
  }

  const owners = new Map<string, string>();
  return jobs.map((job) => {
    const [own, given] = [extname(job.input), extname(job.output)];
    const isContested = claims.get(resolve(job.output)) !== 1 && own !== given;
    const output = isContested ? stemOf(job.output) + own + given : job.output;

    const rival = owners.get(resolve(output));
    if (rival !== undefined) {
      throw new LimpidError(
        `${rival} and ${job.input} would both be written to ${output}. ` +
          'Give the folder that holds both, so that its tree is mirrored.',
      );
    }
    owners.set(resolve(output), job.input);
    return { ...job, output };
  });
}

/** A second run on `*.png` also finds what the first one wrote, which is not an input. */
function findEarlierResults(jobs: readonly Job[]): Set<Job> {
  const moved = jobs.filter(({ input, output }) => resolve(input) !== resolve(output));
  const results = new Set(moved.map(({ output }) => resolve(output)));
  return new Set(jobs.filter(({ input }) => results.has(resolve(input))));
}

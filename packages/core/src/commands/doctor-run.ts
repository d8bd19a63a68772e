import { availableParallelism, cpus, totalmem } from 'node:os';

import { reasonOf } from '@limpid/fileio/base';
import { BACKEND_NAMES, type BackendName, conv2d, ones, tidy, useBackend } from '@limpid/ops';

import { formatTable, type JsonFlag, printResult } from '../command-kit/index.js';

const TRIAL_SIDE = 16;

type Verdict<Details = object> = ({ works: true } & Details) | { works: false; problem: string };

/** Tries each backend and format on real work. It fails only if Limpid could do nothing here. */
export async function runDoctor(flags: JsonFlag): Promise<void> {
  const machine = {
    node: process.version,
    system: `${process.platform} ${process.arch}`,
    cpu: cpus()[0]?.model.trim() ?? 'unknown',
    cores: availableParallelism(),
    memoryBytes: Math.min(totalmem(), process.constrainedMemory() || Infinity),
  };
  const backends: Record<string, Verdict<{ device: string; threads: number }>> = {};
  for (const name of BACKEND_NAMES) {
    backends[name] = await verdictOn(() => tryBackend(name));
  }
  const imageFormats = await tryImageFormats();

  const formats = Object.entries(imageFormats);
  const workingFormats = formats.filter(([, { works }]) => works).map(([name]) => name);
  const rows = [
    ['Node.js', `${machine.node} on ${machine.system}`],
    ['CPU', `${machine.cpu}, ${machine.cores} available`],
    ['memory', `${(machine.memoryBytes / 1e9).toFixed(1)} GB`],
    ...Object.entries(backends).map(([name, verdict]) => [
      `${name} backend`,
      verdict.works
        ? `works (${verdict.device}, threads: ${verdict.threads})`
        : `cannot start: ${verdict.problem}`,
    ]),
    ['image formats', workingFormats.join(', ') || 'none'],
    ...formats.flatMap(([name, verdict]) =>
      verdict.works ? [] : [[name, `fails: ${verdict.problem}`]],
    ),
  ];
  printResult(flags, { ...machine, backends, imageFormats }, formatTable(rows));

  if (workingFormats.length === 0 || !Object.values(backends).some(({ works }) => works)) {
    process.exitCode = 1;
  }
}

async function verdictOn<Details extends object>(
  trial: () => Promise<Details>,
): Promise<Verdict<Details>> {
  try {
    return { works: true, ...(await trial()) };
  } catch (error) {
    return { works: false, problem: reasonOf(error) };
  }
}

async function tryBackend(name: BackendName): Promise<{ device: string; threads: number }> {
  const { device, threads } = await useBackend(name);
  const sums = tidy(() => conv2d(ones([1, TRIAL_SIDE, TRIAL_SIDE, 4]), ones([4, 4, 3, 3])));
  const values = await sums.data();
  sums.dispose();

  const expected = 4 * 3 * 3;
  if (!values.every((value) => Math.abs(value - expected) < 1e-2)) {
    throw new Error('it computes a convolution wrongly. Please report this, with this output.');
  }
  return { device, threads };
}

async function tryImageFormats(): Promise<Record<string, Verdict>> {
  const { Image, IMAGE_FORMATS, readImage } = await import('@limpid/fileio/image');
  const data = new Uint8Array(TRIAL_SIDE * TRIAL_SIDE * 3);
  const image = new Image({ width: TRIAL_SIDE, height: TRIAL_SIDE, channels: 3, data });

  const verdicts: Record<string, Verdict> = {};
  for (const format of IMAGE_FORMATS) {
    verdicts[format] = await verdictOn(async () => {
      await readImage(await image.encode(format));
      return {};
    });
  }
  return verdicts;
}

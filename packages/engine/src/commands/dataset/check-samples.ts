import {
  interruptSignal,
  type JsonFlag,
  printNotice,
  printResult,
  ProgressBar,
  type TaskPackage,
} from '@limpid/core/command-kit';
import { placeWithin } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';

import { type Dataset, openDataset } from '../../data/index.js';
import { type LoaderFlags, readLoaders } from './configured-loaders.js';
import { countOf, reportFailures } from './image-survey.js';

/** Takes every sample of a config's split through its pipeline. A bad one does not stop the rest. */
export async function checkSamples(
  file: string,
  tasks: readonly TaskPackage[],
  flags: JsonFlag & LoaderFlags,
): Promise<void> {
  const { sections, context } = await readLoaders(file, tasks, flags);
  const datasets: { name: string; samples: number }[] = [];
  const problems = new Set<string>();

  for (const [index, section] of sections.entries()) {
    const place = placeWithin(context, ...(sections.length > 1 ? [index] : []), 'dataset');
    const dataset = await openDataset(section.dataset, { ...context, ...place });
    const name = dataset.name ?? place.path ?? file;

    dataset.notes?.forEach((note) => printNotice(note));
    await findProblems(dataset, name, context.seed, problems);
    datasets.push({ name, samples: dataset.length });
  }

  reportFailures([...problems]);
  const lines = [
    ...datasets.map(({ name, samples }) => `${name}: ${countOf(samples, 'sample')}`),
    problems.size === 0 ? 'No problems.' : `${countOf(problems.size, 'problem')}.`,
  ];
  printResult(flags, { datasets, problems: [...problems] }, lines.join('\n'));
}

async function findProblems(
  dataset: Dataset,
  name: string,
  seed: number,
  problems: Set<string>,
): Promise<void> {
  const signal = interruptSignal();
  const bar = new ProgressBar(name);
  const note = (error: unknown): void => {
    if (!(error instanceof LimpidError)) {
      throw error;
    }
    problems.add(error.message);
  };

  try {
    await dataset.verify?.().catch(note);
    for (let index = 0; index < dataset.length; index++) {
      signal.throwIfAborted();
      await dataset.sample(index, new Random(seed, 'sample', index)).catch(note);
      bar.update(index + 1, dataset.length);
    }
  } finally {
    bar.clear();
  }
}

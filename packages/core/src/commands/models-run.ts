import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';

import {
  formatTable,
  interruptSignal,
  type JsonFlag,
  printResult,
  ProgressBar,
} from '../command-kit/index.js';
import { localPath } from '../zoo/cache.js';
import { resolveModel, type ZooEntry } from '../zoo/index.js';

const HEADINGS = ['NAME', 'TASK', 'NETWORK', 'PARAMETERS', 'LICENCE', 'WEIGHTS', 'PUBLISHED SCORE'];

export async function listModels(zoo: readonly ZooEntry[], flags: JsonFlag): Promise<void> {
  const models = await Promise.all(
    zoo.map(async (entry) => {
      const { weights, ...facts } = entry;
      const source = 'bundled' in weights ? {} : weights;
      return { ...facts, ...source, status: await statusOf(entry), path: localPath(entry) };
    }),
  );

  const rows = models.map((model) => [
    model.name,
    model.task,
    model.architecture,
    `${(model.parameters / 1e6).toFixed(2).padStart(6)} M`,
    model.licence,
    model.status,
    model.score ?? '',
  ]);
  printResult(flags, models, formatTable([HEADINGS, ...rows]));
}

export async function downloadModels(
  names: readonly string[],
  zoo: readonly ZooEntry[],
  flags: JsonFlag,
): Promise<void> {
  const known = zoo.map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    const advice = didYouMean(unknown, known) || ' "limpid models" lists the names.';
    throw new LimpidError(`there is no model named "${unknown}".${advice}`);
  }

  const paths: Record<string, string> = {};
  for (const name of names) {
    let bar: ProgressBar | undefined;
    paths[name] = await resolveModel(name, zoo, {
      signal: interruptSignal(),
      onProgress({ done, total }) {
        bar ??= new ProgressBar(name, { alreadyDone: done });
        bar.update(done, total, `${(done / 1e6).toFixed(1)} MB`);
      },
    }).finally(() => bar?.clear());
  }
  printResult(flags, paths, Object.values(paths).join('\n'));
}

async function statusOf(entry: ZooEntry): Promise<string> {
  const isPresent = await exists(localPath(entry));
  if ('bundled' in entry.weights) {
    return isPresent ? 'bundled' : 'missing';
  }
  if (isPresent) {
    return 'cached';
  }
  return 'url' in entry.weights ? 'download' : 'by hand';
}

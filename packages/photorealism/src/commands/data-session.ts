/** What the steps before training do alike on the terminal. */
import {
  interruptSignal,
  loadWithProgress,
  printNotice,
  ProgressBar,
} from '@limpid/core/command-kit';
import type { ResolveOptions } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';

import { type FrameFiles, type ListKind, readFileList } from '../data/file-list.js';
import type { WorkOptions } from '../data/progress.js';
import type { FeatureChoice } from '../matching/index.js';
import type { FeatureFlags } from './data-flags.js';

const MOST_LISTED_FAILURES = 20;

export function readList(path: string, kind: ListKind): Promise<FrameFiles[]> {
  return readFileList(path, kind, { onSkip: printNotice });
}

export async function readPicturePaths(list: string): Promise<string[]> {
  return (await readList(list, 'pictures')).map(({ picture }) => picture).sort();
}

export function withProgress<Result>(
  label: string,
  work: (options: WorkOptions) => Promise<Result>,
): Promise<Result> {
  const bar = new ProgressBar(label);
  return work({
    signal: interruptSignal(),
    onProgress: ({ done, total }) => bar.update(done, total),
  }).finally(() => bar.clear());
}

/** Starts the backend, and lends `work` the network that the flags choose. */
export async function withNetwork<Network extends { dispose(): void }, Result>(
  load: (choice: FeatureChoice & ResolveOptions) => Promise<Network>,
  { backend, threads, features, vgg16 }: FeatureFlags,
  work: (network: Network) => Promise<Result>,
): Promise<Result> {
  const { useBackend } = await import('@limpid/ops');
  await useBackend(backend, { threads });
  const network = await loadWithProgress('vgg16', (onProgress) =>
    load({ features, vgg16, onProgress, signal: interruptSignal() }),
  );
  return work(network).finally(() => network.dispose());
}

/** Ends a command that finished without some of its pictures. */
export function throwFailures(failures: readonly string[]): void {
  if (failures.length > 0) {
    const listed = failures.slice(0, MOST_LISTED_FAILURES).map((failure) => `\n  ${failure}`);
    const more = failures.length > listed.length ? '\n  and more, which --json lists' : '';
    throw new LimpidError(
      `finished without ${counted(failures.length, 'picture')}:${listed.join('')}${more}`,
    );
  }
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

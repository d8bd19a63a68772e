import { LimpidError, listSome } from '@limpid/fileio/base';

import { readStoredRun, type StoredRun } from './checkpoint-file.js';
import type { CheckpointStore } from './checkpoint-store.js';
import type { RunConfig } from './run-config.js';

/** A change to one of these cannot take full effect, because the checkpoint holds their state. */
const STATEFUL_SECTIONS = [
  'model',
  'optim_wrapper',
  'param_scheduler',
  'auto_scale_lr',
  'train_dataloader',
];

export interface StartOptions {
  /** Carry on from the run's newest checkpoint, if it has one. */
  readonly resume?: boolean;
  /** Remove an earlier run's checkpoints where they are in the way. */
  readonly overwrite?: boolean;
  readonly seed?: number;
}

export interface StartingPoint {
  /** Whether a resume was asked for. There may be nothing to resume from yet. */
  readonly resuming: boolean;
  readonly stored: StoredRun | undefined;
  readonly seed: number;
  /** An earlier run's files, to be removed once this one is sure to start. */
  readonly obsolete: readonly string[];
}

/** Decides what a run starts from, and refuses to start over another run's checkpoints. */
export async function findStartingPoint(
  { settings, notify }: RunConfig,
  store: CheckpointStore,
  options: StartOptions,
): Promise<StartingPoint> {
  const resuming = options.resume === true || settings.resume;
  const named = settings.resume ? settings.loadFrom : undefined;
  const newest = resuming && (options.resume || !named) ? await store.newest() : undefined;
  const uri = newest ?? named;

  const obsolete = await store.endangered(resuming, uri);
  if (obsolete.length > 0 && !options.overwrite) {
    const carryOn = (await store.newest()) ? '--resume to carry it on, ' : '';
    throw new LimpidError(
      `an earlier run left ${listSome(obsolete, 2)}. Pass ${carryOn}--overwrite to remove its weights, or another --work-dir.`,
    );
  }

  const stored = uri ? await readStoredRun(uri, newest ? store.backendArgs : undefined) : undefined;
  const askedSeed = options.seed ?? settings.randomness.seed;
  const seed = stored?.progress.seed ?? askedSeed;

  if (stored) {
    const keptSeed = seed === askedSeed ? '' : `, with its seed ${seed}`;
    notify(`Resuming from ${stored.uri} at iteration ${stored.progress.iter}${keptSeed}.`);
  } else if (resuming) {
    notify(`There is no checkpoint in ${store.folder}, so training starts from the beginning.`);
  }
  return { resuming, stored, seed, obsolete };
}

export function reportChangedSections(config: RunConfig, { progress }: StoredRun): void {
  const digests = config.digests();
  const changed = STATEFUL_SECTIONS.filter((key) => digests[key] !== progress.configDigests[key]);
  if (changed.length > 0) {
    config.notify(
      `Changed since the checkpoint: ${changed.join(', ')}. The weights, learning rates and position in the data still come from the checkpoint.`,
    );
  }
}

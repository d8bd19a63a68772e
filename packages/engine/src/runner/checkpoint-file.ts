/**
 * A checkpoint is a weights file with more in it. The trained network lies under its plain keys, so
 * whatever takes weights takes a checkpoint. The run's tensors lie under `training/`, and the rest
 * of its state is JSON in the metadata.
 */
import type { ComponentConfig } from '@limpid/core/registry';
import { statedConfig, storeState, storeTensor, weightsMetadata } from '@limpid/core/weights';
import { LimpidError } from '@limpid/fileio/base';
import {
  encodeSafetensors,
  type Metadata,
  readCheckpoint,
  type StoredTensor,
  toFloat32,
} from '@limpid/fileio/checkpoint';
import type { BackendArgs } from '@limpid/fileio/storage';
import { tensor } from '@limpid/ops';
import { z } from 'zod';

import type { TrainingState } from '../optim/index.js';
import { jsonText } from './json-text.js';
import type { TrainedNetwork } from './trainer.js';

/** Raise it when an older Limpid would misread the file, and commit a fixture of the new version. */
const FORMAT_VERSION = 1;
const METADATA_KEY = 'limpid.training';
const PREFIX = 'training/';
/** Before each key of the trainer's own state dict. */
export const TRAINER_PREFIX = `${PREFIX}model/`;

const progress = z.object({
  iter: z.int().nonnegative(),
  seed: z.int(),
  lastValidation: z
    .object({ iter: z.int(), scores: z.record(z.string(), z.coerce.string().transform(Number)) })
    .optional(),
  stopReason: z.string().optional(),
  /** A digest of each section of the config, to tell on resuming which have changed. */
  configDigests: z.record(z.string(), z.string()),
  logMarks: z.record(z.string(), z.unknown()),
  hub: z.unknown(),
});
const header = z.object({ version: z.literal(FORMAT_VERSION), progress, values: z.unknown() });

export type Progress = z.output<typeof progress>;

export interface Weights {
  readonly tensors: ReadonlyMap<string, StoredTensor>;
  readonly metadata: Metadata;
}

export interface SavedRun {
  readonly progress: Progress;
  readonly state: TrainingState;
}

/** A checkpoint as it is read, before any tensor is made from it. */
export interface StoredRun {
  readonly uri: string;
  /** The trained network's. */
  readonly config: ComponentConfig | undefined;
  readonly progress: Progress;
  readonly values: unknown;
  readonly tensors: ReadonlyMap<string, StoredTensor>;
}

export async function snapshotWeights({
  network,
  average,
  config,
}: TrainedNetwork): Promise<Weights> {
  return { tensors: await storeState(average ?? network), metadata: weightsMetadata(config) };
}

export async function encodeCheckpoint(
  weights: Weights,
  { progress, state }: SavedRun,
): Promise<Uint8Array> {
  const tensors = new Map(weights.tensors);
  for (const [name, value] of state.tensors) {
    tensors.set(PREFIX + name, await storeTensor(value));
  }

  const json = jsonText({ version: FORMAT_VERSION, progress, values: state.values });
  return encodeSafetensors(tensors, { ...weights.metadata, [METADATA_KEY]: json });
}

export async function readStoredRun(uri: string, backendArgs?: BackendArgs): Promise<StoredRun> {
  const { tensors, metadata } = await readCheckpoint(uri, { backendArgs });
  if (!(METADATA_KEY in metadata)) {
    throw new LimpidError(
      `${uri} has no training state that Limpid can resume. Name an iter_N.safetensors, or start from these weights with resume: false.`,
    );
  }
  const { progress, values } = parseHeader(metadata[METADATA_KEY], uri);
  const config = statedConfig(metadata, uri);
  return { uri, config, progress, values, tensors: within(tensors, PREFIX) };
}

/** The trainer's own state dict. */
export function trainerWeights({ tensors }: StoredRun): Map<string, StoredTensor> {
  return within(tensors, 'model/');
}

/** Makes the run's tensors, which are the caller's to dispose. */
export function materialise({ progress, values, tensors }: StoredRun): SavedRun {
  const made = [...tensors].map(
    ([name, stored]) => [name, tensor(toFloat32(stored).slice(), stored.shape)] as const,
  );
  return { progress, state: { tensors: new Map(made), values } };
}

function parseHeader(json: string, uri: string): z.output<typeof header> {
  let version: unknown;
  try {
    const parsed = z.looseObject({ version: z.int() }).parse(JSON.parse(json));
    version = parsed.version;
    return header.parse(parsed);
  } catch (cause) {
    const problem =
      typeof version === 'number' && version > FORMAT_VERSION
        ? `it has checkpoint format ${version}, and this Limpid reads up to ${FORMAT_VERSION}. Update Limpid.`
        : 'its training state is damaged. Remove it to resume from the checkpoint before.';
    throw new LimpidError(`${uri}: ${problem}`, { cause });
  }
}

export function within<T>(named: ReadonlyMap<string, T>, prefix: string): Map<string, T> {
  const inside = [...named].filter(([name]) => name.startsWith(prefix));
  return new Map(inside.map(([name, value]) => [name.slice(prefix.length), value]));
}

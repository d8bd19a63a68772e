import { LimpidError } from '@limpid/fileio/base';
import { type Checkpoint, readCheckpoint, writeSafetensors } from '@limpid/fileio/checkpoint';
import type { BackendArgs } from '@limpid/fileio/storage';

import { type AnyModule, type Module, withoutInitialisation } from '../nn/index.js';
import type { ComponentConfig } from '../registry/index.js';
import type { Architecture, Descriptor } from './architecture.js';
import { statedConfig, weightsMetadata } from './metadata.js';
import type { Mismatch } from './mismatch.js';
import { normalise, type StoredState } from './normalise.js';
import { recognise, type Recognition } from './recognise.js';
import { loadState, storeState } from './state.js';

/** A path, a storage URI, or the bytes of a file. */
export type WeightsSource = string | Uint8Array;

export interface LoadOptions {
  /** The part of the file to take, such as `params` where `params_ema` would be preferred. */
  within?: string;
  backendArgs?: BackendArgs | null;
}

export interface LoadedNetwork<Network extends AnyModule = Module> {
  /** Set for inference. It is the caller's to dispose. */
  readonly network: Network;
  readonly descriptor: Descriptor;
  readonly architecture: Architecture<Network>;
  readonly config: ComponentConfig;
  /** Where in the file the weights were, such as `params_ema.`, or empty. */
  readonly prefix: string;
}

/**
 * Builds the network that a file holds, with no config: normalises its keys, recognises the
 * architecture, reads the sizes from the shapes, and loads every weight or none.
 */
export async function loadNetwork<Network extends AnyModule>(
  source: WeightsSource,
  architectures: readonly Architecture<Network>[],
  { within, backendArgs }: LoadOptions = {},
): Promise<LoadedNetwork<Network>> {
  const name = nameOf(source);
  const checkpoint = await readCheckpoint(source, { name, backendArgs });
  return buildNetwork(checkpoint, architectures, { source: name, within });
}

export function buildNetwork<Network extends AnyModule>(
  { tensors, metadata }: Pick<Checkpoint, 'tensors' | 'metadata'>,
  architectures: readonly Architecture<Network>[],
  { source, within }: { source: string; within?: string },
): LoadedNetwork<Network> {
  const stated = statedConfig(metadata, source);
  const { tensors: state, prefix } = normalise(tensors, { source, within });
  const found = recognise(state, architectures, { source, stated });

  const network = withoutInitialisation(() => found.create()).train(false);
  try {
    loadState(network, withoutSpareKeys(found, network), { source });
  } catch (error) {
    network.dispose();
    throw error;
  }
  const { descriptor, architecture, config } = found;
  return { network, descriptor, architecture, config, prefix };
}

/** Loads a file into a module that is already built, whatever wraps or prefixes its keys. */
export async function loadWeights(
  module: AnyModule,
  source: WeightsSource,
  { strict, ...options }: LoadOptions & { strict?: boolean } = {},
): Promise<Mismatch> {
  const { tensors } = await readWeightsFor(module, source, options);
  return loadState(module, tensors, { source: nameOf(source), strict });
}

/**
 * A file's weights for a module, with the config that the file states. A file in another project's
 * spelling is respelt, and measured, by the one of `architectures` that recognises it.
 */
export async function readWeightsFor(
  module: AnyModule,
  source: WeightsSource,
  options: LoadOptions & { architectures?: readonly Architecture<AnyModule>[] | undefined } = {},
): Promise<{ tensors: StoredState; config: ComponentConfig | undefined }> {
  const { within, backendArgs, architectures } = options;
  const name = nameOf(source);
  const checkpoint = await readCheckpoint(source, { name, backendArgs });
  const stated = statedConfig(checkpoint.metadata, name);

  const expected = [...module.stateDict().keys()];
  const { tensors } = normalise(checkpoint.tensors, { source: name, within, expected });
  const asWritten = { tensors, config: stated };
  const countShared = (state: StoredState): number =>
    expected.filter((key) => state.has(key)).length;
  const shared = countShared(tensors);
  if (!architectures || shared === expected.length) {
    return asWritten;
  }

  try {
    const found = recognise(tensors, architectures, { source: name, stated });
    const respelt = { tensors: withoutSpareKeys(found, module), config: found.config };
    return shared === 0 || countShared(found.tensors) > shared ? respelt : asWritten;
  } catch (error) {
    // A file of some of the module's weights need not be a whole network.
    if (shared > 0 && error instanceof LimpidError) {
      return asWritten;
    }
    throw error;
  }
}

/** Writes safetensors that PyTorch can load, with the network's config in the metadata. */
export async function saveWeights(
  uri: string,
  module: AnyModule,
  { config, backendArgs }: { config: ComponentConfig; backendArgs?: BackendArgs | null },
): Promise<void> {
  await writeSafetensors(uri, await storeState(module), weightsMetadata(config), backendArgs);
}

function withoutSpareKeys(
  { architecture, tensors }: Recognition<AnyModule>,
  module: AnyModule,
): StoredState {
  if (!architecture.hasSpareKeys) {
    return tensors;
  }
  const own = module.stateDict();
  return new Map([...tensors].filter(([key]) => own.has(key)));
}

function nameOf(source: WeightsSource): string {
  return typeof source === 'string' ? source : 'the checkpoint';
}

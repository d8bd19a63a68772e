import { createHash } from 'node:crypto';

import { checkChannels, ImageModel, type Progress } from '@limpid/core/inference';
import type { Module } from '@limpid/core/nn';
import { type Architecture, type Descriptor, loadNetwork } from '@limpid/core/weights';
import { resolveModel } from '@limpid/core/zoo';
import { readBytes, schemeOf } from '@limpid/fileio/storage';
import type { BackendName } from '@limpid/ops';
import * as images from '@limpid/sr/networks';

import { architectures } from '../networks/architectures/index.js';
import type { VideoNetwork } from '../networks/video-network.js';
import { zoo } from '../zoo.js';
import { frameByFrame } from './frame-by-frame.js';
import { inOverlappingWindows } from './overlapping-windows.js';
import type { SceneRestorer } from './pass.js';
import { drawnByNetwork, retimed } from './retiming.js';
import { inSlidingWindow } from './sliding-window.js';

export interface LoadingOptions {
  /** Where to compute. A process has one backend, and the latest choice holds for all models. */
  backend?: BackendName | 'auto';
  /** By default, all the CPU threads that the process may use. */
  threads?: number;
  /** Stops the download of a named model. */
  signal?: AbortSignal;
  /** Follows the download of a named model, in bytes. */
  onProgress?: (progress: Progress) => void;
}

/** Something that restores clips, of whatever kind. */
export interface VideoModel {
  /** What errors call it. */
  readonly name: string;
  readonly kind: VideoNetwork['kind'] | 'image';
  readonly scale: number;
  /** Changes with the weights, so that a job is not resumed with others. */
  readonly identity: string;
  /** A restorer may remember frames, so each run takes its own. */
  createRestorer(): SceneRestorer;
  dispose(): void;
}

/** Loads a video network of any kind, or an image network. */
export async function loadVideoModel(
  model: string,
  { signal, onProgress }: LoadingOptions,
): Promise<VideoModel> {
  const source = await resolveModel(model, [...zoo, ...images.zoo], { signal, onProgress });
  const identity = await identify(source);
  const known: Architecture<VideoNetwork | Module>[] = [...architectures, ...images.architectures];
  const { network, descriptor, architecture } = await loadNetwork(source, known);

  try {
    checkChannels(descriptor);
  } catch (error) {
    network.dispose();
    throw error;
  }
  return { name: architecture.name, identity, ...driverOf(network, descriptor) };
}

/** Chooses the way through a clip that suits a network, and takes the network over. */
export function driverOf(
  network: VideoNetwork | Module,
  descriptor: Descriptor,
): Omit<VideoModel, 'name' | 'identity'> {
  const { scale } = descriptor;
  if (!('kind' in network)) {
    const model = new ImageModel(network, descriptor);
    const createRestorer = (): SceneRestorer => frameByFrame(model);
    return { kind: 'image', scale, createRestorer, dispose: () => model.dispose() };
  }

  const createRestorer = (): SceneRestorer => {
    switch (network.kind) {
      case 'recurrent':
        return inOverlappingWindows(network, descriptor);
      case 'window':
        return inSlidingWindow(network, descriptor);
      case 'space-time':
        return retimed(drawnByNetwork(network, descriptor));
    }
  };
  return { kind: network.kind, scale, createRestorer, dispose: () => network.dispose() };
}

/** A remote file is known by its address, which saves fetching it twice. */
async function identify(source: string): Promise<string> {
  const isLocal = (schemeOf(source) ?? 'file') === 'file';
  return createHash('sha256')
    .update(isLocal ? await readBytes(source) : source)
    .digest('hex');
}

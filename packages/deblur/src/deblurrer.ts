import { ImageModel, type RunOptions } from '@limpid/core/inference';
import type { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { type Image, type ImageSource, readImage, type Size } from '@limpid/fileio/image';
import { releaseIdleMemory, useBackend } from '@limpid/ops';

import { checkOneOf, refuseOptions } from './checks.js';
import { disposedError, loadModel } from './loading.js';
import { type DeblurMethod, METHODS } from './methods.js';
import { KernelSpace } from './networks/kernel-space.js';
import type { DomainOptions } from './optimisation/domain/method.js';
import type { GenericOptions } from './optimisation/generic/method.js';
import type { Keep, SearchMethod } from './optimisation/method.js';
import { checkSearchOptions, type SearchOptions } from './optimisation/search.js';
import { DEFAULT_MODEL } from './zoo.js';

const GENERIC_ONLY = ['prior', 'loss', 'vgg19'] as const;
const DOMAIN_ONLY = ['generator', 'mapping'] as const;
const SEARCH_ONLY = ['steps', 'timeLimit', 'seed', 'stop', 'onPreview', 'previewInterval'] as const;
const FEED_FORWARD_ONLY = ['wrap', 'selfEnsemble', 'onTile'] as const;

export interface DeblurrerOptions extends GenericOptions, DomainOptions {
  /**
   * `feed-forward`, the default, runs one network once. `kernel-space` searches for a sharp picture
   * and its blur. `domain` searches among the pictures that a `generator` draws, and is the default
   * where there is one.
   */
  method?: DeblurMethod;
}

export interface DeblurOptions extends RunOptions, SearchOptions {}

export interface Deblurrer {
  readonly method: DeblurMethod;
  /** The size that an input's result will have: its own, or with `domain` the generator's. */
  sizeOf(input: Size): Size;
  /** Deblurs an image, keeping its alpha, depth and metadata. Calls may overlap. */
  run(input: ImageSource, options?: DeblurOptions): Promise<Image>;
  /** Frees the models. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a deblurring model, to run on any number of images.
 *
 * @example
 * const deblurrer = await createDeblurrer();
 * const image = await deblurrer.run('shaken.jpg');
 * await image.save('sharp.jpg');
 * deblurrer.dispose();
 */
export async function createDeblurrer(options: DeblurrerOptions = {}): Promise<Deblurrer> {
  const { method = options.generator === undefined ? 'feed-forward' : 'domain' } = options;
  checkOneOf('method', method, METHODS);
  await useBackend(options.backend, { threads: options.threads });
  return method === 'feed-forward' ? createFeedForward(options) : createSearcher(method, options);
}

async function createFeedForward(options: DeblurrerOptions): Promise<Deblurrer> {
  const { model: name = DEFAULT_MODEL } = options;
  const needsSearch = 'is for the methods that optimise. Set the method to kernel-space or domain.';
  refuseOptions(options, ['options', 'warmUpCode', ...GENERIC_ONLY, ...DOMAIN_ONLY], needsSearch);

  const { network, descriptor } = await loadModel(name, options);
  if (network instanceof KernelSpace) {
    network.dispose();
    throw new LimpidError(
      `${name} is a kernel space, which deblurs by optimisation. Set the method (--method) to kernel-space.`,
    );
  }
  const model = new ImageModel(network as Module, descriptor);

  return {
    method: 'feed-forward',
    sizeOf: ({ width, height }) => ({ width, height }),
    run: async (input, runOptions = {}) => {
      refuseOptions(runOptions, SEARCH_ONLY, needsSearch);
      const image = await readImage(input);
      return model.run(image, { width: image.width, height: image.height }, runOptions);
    },
    dispose: () => {
      model.dispose();
      releaseIdleMemory();
    },
  };
}

async function createSearcher(method: DeblurMethod, options: DeblurrerOptions): Promise<Deblurrer> {
  const parts: { dispose(): void }[] = [];
  let isDisposed = false;
  const keep: Keep = (part) => {
    parts.push(part);
    return part;
  };
  const dispose = (): void => {
    isDisposed = true;
    parts.splice(0).forEach((part) => part.dispose());
    releaseIdleMemory();
  };
  const checkAlive = (): void => {
    if (isDisposed) {
      throw disposedError();
    }
  };

  const searcher = await loadMethod(method, options, keep).catch((error: unknown) => {
    dispose();
    throw error;
  });
  return {
    method,
    sizeOf: (input) => searcher.sizeOf(input),
    run: async (input, runOptions = {}) => {
      refuseOptions(runOptions, FEED_FORWARD_ONLY, 'is for the feed-forward method');
      checkSearchOptions(runOptions);
      return searcher.run(await readImage(input), runOptions, checkAlive);
    },
    dispose,
  };
}

/** They load optimizers and generators, which the default method has no use for. */
async function loadMethod(
  method: DeblurMethod,
  options: DeblurrerOptions,
  keep: Keep,
): Promise<SearchMethod> {
  if (method === 'domain') {
    refuseOptions(options, GENERIC_ONLY, 'is for the kernel-space method');
    const { loadDomainMethod } = await import('./optimisation/domain/method.js');
    return loadDomainMethod(options, keep);
  }
  refuseOptions(options, DOMAIN_ONLY, 'is for the domain method');
  const { loadGenericMethod } = await import('./optimisation/generic/method.js');
  return loadGenericMethod(options, keep);
}

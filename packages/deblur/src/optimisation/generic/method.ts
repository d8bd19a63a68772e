/** Deblurs any photo, by searching for a sharp picture and a code that together reproduce it. */
import { bleedColours, checkTile } from '@limpid/core/inference';
import type { Module } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import { Image, type Size } from '@limpid/fileio/image';
import { Random, type Tensor4D } from '@limpid/ops';

import { withPadding } from '../../blur/any-size.js';
import { readRegion, writeRegion } from '../../blur/regions.js';
import { checkOneOf, refuseOptions } from '../../checks.js';
import { loadModel } from '../../loading.js';
import { CompactKernelWizard } from '../../networks/compact-kernel-wizard.js';
import type { KernelSpace } from '../../networks/kernel-space.js';
import { SMALLEST_PRIOR_SIDE } from '../../networks/priors/image-dip.js';
import { readOptionFile } from '../../option-files.js';
import { DEFAULT_MODEL } from '../../zoo.js';
import { type Keep, loadSpaceAndStart, type MethodOptions, type SearchMethod } from '../method.js';
import { type Search, type SearchOptions, SearchRunner } from '../search.js';
import { FeatureDistance } from '../terms/feature-distance.js';
import { DeepPriorSearch } from './deep-prior-search.js';
import { genericOptions, type GenericSettings } from './options.js';
import { SparsePriorSearch } from './sparse-prior-search.js';
import { planTiles } from './tiles.js';

const DEEP_TILE = 256;
const SPARSE_TILE = 384;
const SPARSE_STEPS = 4;

export interface GenericOptions extends MethodOptions {
  /**
   * What says that a picture is sharp. `deep` is the paper's pair of untrained networks. `sparse` is
   * far quicker, and is the default for the bundled kernel space unless there is an option file.
   */
  prior?: 'deep' | 'sparse';
  /** The deep prior's data term. By default `pixel` for the bundled kernel space, else `perceptual`. */
  loss?: 'perceptual' | 'pixel';
  /** torchvision's VGG19 weights, for the perceptual loss. By default they are downloaded. */
  vgg19?: string;
}

interface Recipe {
  readonly tile: Size;
  plan(steps?: number): { steps: number; start(blurry: Tensor4D, random: Random): Search };
}

interface Loaded {
  readonly space: KernelSpace;
  readonly startCode: Tensor4D;
}

export async function loadGenericMethod(
  options: GenericOptions,
  keep: Keep,
): Promise<SearchMethod> {
  checkOneOf('prior', options.prior, ['deep', 'sparse']);
  checkOneOf('loss', options.loss, ['perceptual', 'pixel']);
  const settings = await readOptionFile(genericOptions, options);
  const loaded = await loadSpaceAndStart(settings, options, keep);

  const isCompact = loaded.space instanceof CompactKernelWizard;
  const wantsDeep = [options.options, options.loss, options.vgg19].some((set) => set !== undefined);
  const { prior = isCompact && !wantsDeep ? 'sparse' : 'deep' } = options;
  const recipe =
    prior === 'sparse'
      ? await sparseRecipe(loaded, options, keep)
      : await deepRecipe(loaded, settings, options, keep);

  return {
    sizeOf: ({ width, height }) => ({ width, height }),
    run: (input, runOptions, checkAlive) => deblurTiles(recipe, input, runOptions, checkAlive),
  };
}

async function sparseRecipe(
  { space, startCode }: Loaded,
  options: GenericOptions,
  keep: Keep,
): Promise<Recipe> {
  refuseOptions(options, ['options', 'loss', 'vgg19'], 'is for the deep prior, not the sparse one');
  if (!(space instanceof CompactKernelWizard)) {
    throw new LimpidError(
      'the sparse prior needs a kernel space whose blurs are convolutions, as the bundled one is. ' +
        'Use the deep prior with these weights.',
    );
  }
  const guess = await loadGuess(keep);
  const stored = options.warmUpCode === undefined ? undefined : startCode;
  return {
    tile: { width: SPARSE_TILE, height: SPARSE_TILE },
    plan: (steps = SPARSE_STEPS) => ({
      steps,
      start: (blurry) =>
        new SparsePriorSearch({ space, blurry, guess: guess(blurry), startCode: stored }),
    }),
  };
}

/** From the photo itself as a first guess, the search seldom finds a blur of more than a few pixels. */
async function loadGuess(keep: Keep): Promise<(blurry: Tensor4D) => Tensor4D> {
  const loaded = await loadModel(DEFAULT_MODEL, {});
  const network = keep(loaded.network) as Module;
  return (blurry) => withPadding(blurry, loaded.descriptor.sizeMultiple, (x) => network.call(x));
}

async function deepRecipe(
  loaded: Loaded,
  given: GenericSettings,
  options: GenericOptions,
  keep: Keep,
): Promise<Recipe> {
  const needsNoVgg = loaded.space instanceof CompactKernelWizard && options.vgg19 === undefined;
  const { loss = needsNoVgg ? 'pixel' : 'perceptual' } = options;
  if (loss === 'pixel') {
    refuseOptions(options, ['vgg19'], 'is for the perceptual loss, not the pixel one');
  }
  const features = loss === 'pixel' ? undefined : keep(await loadFeatures(options));
  const [height, width] = given.imgSize ?? [DEEP_TILE, DEEP_TILE];

  return {
    tile: { width, height },
    plan(numIters = given.numIters) {
      const settings = { ...given, numIters };
      return {
        steps: DeepPriorSearch.stepsOf(settings),
        start: (blurry, random) =>
          new DeepPriorSearch({ ...loaded, blurry, features, settings, random }),
      };
    },
  };
}

function loadFeatures({ vgg19, signal, onProgress }: GenericOptions): Promise<FeatureDistance> {
  return FeatureDistance.load(vgg19, { signal, onProgress }).catch((cause: unknown) => {
    throw cause instanceof LimpidError
      ? new LimpidError(`${cause.message}\nThe pixel loss (--loss pixel) needs no VGG.`, { cause })
      : cause;
  });
}

async function deblurTiles(
  recipe: Recipe,
  input: Image,
  options: SearchOptions & { tile?: number },
  checkAlive: () => void,
): Promise<Image> {
  const { tile: side, seed = 0 } = options;
  checkTile(side ?? 0);
  const largest =
    side === undefined ? recipe.tile : { width: side || Infinity, height: side || Infinity };
  const tiles = planTiles(input, largest, SMALLEST_PRIOR_SIDE);
  const plan = recipe.plan(options.steps);
  const runner = new SearchRunner(tiles.length * plan.steps, options, checkAlive);

  const source = input.hasAlpha ? bleedColours(input, false) : input;
  const output = copyOf(source);
  for (const [index, tile] of tiles.entries()) {
    const paste = (image: Image, values: Float32Array | undefined): Image => {
      if (values) {
        writeRegion(image, tile, values, tile.shareAt);
      }
      return image;
    };
    const values = await runner.run(
      plan.steps,
      () => plan.start(readRegion(source, tile), new Random(seed, 'tile', index)),
      (soFar) => paste(copyOf(output), soFar),
    );
    paste(output, values);
  }
  return output;
}

function copyOf(image: Image): Image {
  // A Buffer's own `slice` would share the caller's memory.
  const data = image.depth === 16 ? new Uint16Array(image.data) : new Uint8Array(image.data);
  return new Image({ ...image, data });
}

/**
 * The semantically aligned kernel VGG distance. Its authors released no code for it, so this follows
 * the account of it in the FeaMGAN project, and its figures are not those of the paper.
 */
import { normaliseForImageNet } from '@limpid/core/backbones';
import type { PixelArray } from '@limpid/core/contracts';
import { crop, resize, toFloat } from '@limpid/core/pixels';
import type { ResolveOptions } from '@limpid/core/zoo';
import { LimpidError } from '@limpid/fileio/base';
import { dispose, Random, type Tensor4D, tidy } from '@limpid/ops';

import { readPicture } from '../data/frame.js';
import { advance, type WorkOptions } from '../data/progress.js';
import { batchOf, type FeatureChoice, loadChosenVgg } from '../matching/feature-choice.js';
import { FILTER_BANK_LEVELS } from '../networks/feature-maps.js';
import { FilterBank } from '../networks/filter-bank.js';
import { cutPatches, type LabelledPicture, partnerOf, type Patch } from './aligned-patches.js';
import { longKernelDistance } from './long-kernel-distance.js';

export interface PatchFeatures {
  readonly layers: readonly string[];
  /** Takes RGB from 0 to 1. */
  maps(patch: Tensor4D): Tensor4D[];
  dispose(): void;
}

export interface SkvdOptions extends WorkOptions {
  /** From each picture. 1 unless given. */
  readonly patches?: number;
  /** The most pairs whose features are in memory at once. 25 unless given. */
  readonly subsetSize?: number;
  readonly seed?: number;
}

export interface Skvd {
  readonly patches: number;
  /** The enhanced patches that found a partner. */
  readonly pairs: number;
  /** By layer. Lower is better, and chance can take a figure below zero. */
  readonly distances: Readonly<Record<string, number>>;
}

const VGG_LAYERS = ['relu1_2', 'relu2_2', 'relu3_3', 'relu4_3', 'relu5_3'];

export async function loadPatchFeatures(
  choice: FeatureChoice & ResolveOptions = {},
): Promise<PatchFeatures> {
  const vgg = await loadChosenVgg(choice, VGG_LAYERS, 'zeros');
  const bank = new FilterBank(FILTER_BANK_LEVELS);
  return {
    layers: vgg
      ? VGG_LAYERS
      : Array.from({ length: FILTER_BANK_LEVELS }, (_, level) => `level${level}`),
    maps: (patch) => (vgg ? vgg.call(normaliseForImageNet(patch)) : bank.call(patch)),
    dispose: () => vgg?.dispose(),
  };
}

/** How far enhanced frames are from photographs. The labels of both sets must use the same ids. */
export async function skvd(
  enhanced: readonly LabelledPicture[],
  real: readonly LabelledPicture[],
  features: PatchFeatures,
  { patches: count = 1, subsetSize = 25, seed = 0, ...work }: SkvdOptions = {},
): Promise<Skvd> {
  const quietly = { signal: work.signal };
  const patches = await cutPatches(enhanced, count, new Random(seed, 'enhanced'), quietly);
  const candidates = await cutPatches(real, count, new Random(seed, 'real'), quietly);

  const pairs: Patch[][] = [];
  for (const index of new Random(seed, 'order').permutation(patches.length)) {
    await advance(quietly, index, patches.length);
    const partner = partnerOf(patches[index], candidates);
    pairs.push(...(partner ? [[patches[index], partner]] : []));
  }
  if (pairs.length < 2) {
    throw new LimpidError(
      `sKVD needs 2 pairs of patches whose labels agree in over half their area, and found ${pairs.length}. ` +
        'Check that both sets use the same class ids, or cut more with --patches.',
    );
  }

  // Maps are compared value by value, so all patches need one size.
  const side = pairs.flat().reduce((least, { width }) => Math.min(least, width), Infinity);
  const subsets = Math.min(Math.ceil(pairs.length / subsetSize), Math.floor(pairs.length / 2));
  const distances = Object.fromEntries(features.layers.map((layer) => [layer, 0]));
  let done = 0;

  for (let subset = 0; subset < subsets; subset++) {
    const members = pairs.filter((_, at) => at % subsets === subset);
    const sets: Float32Array[][][] = [[], []];
    for (const pair of members) {
      await advance(work, done++, pairs.length);
      for (const [set, patch] of pair.entries()) {
        sets[set].push(await mapsOf(await pixelsOf(patch, side), features));
      }
    }
    for (const [at, layer] of features.layers.entries()) {
      const [first, second] = sets.map((set) => set.map((maps) => maps[at]));
      const distance = await longKernelDistance(first, second, pairs.length);
      distances[layer] += (distance * members.length) / pairs.length;
    }
  }
  return { patches: patches.length, pairs: pairs.length, distances };
}

async function pixelsOf(patch: Patch, side: number): Promise<PixelArray> {
  const pixels = toFloat(crop(await readPicture(patch.path), patch));
  return resize(pixels, { height: side, width: side }, { like: 'pillow' });
}

async function mapsOf(pixels: PixelArray, features: PatchFeatures): Promise<Float32Array[]> {
  const maps = tidy(() => features.maps(batchOf([pixels])));
  return Promise.all(maps.map((map) => map.data<'float32'>())).finally(() => dispose(maps));
}

import type { PixelArray } from '@limpid/core/contracts';
import {
  crop,
  imresize,
  resizedLength,
  toBytes,
  toGrey,
  toPixelArray,
  toRgb,
} from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import {
  backendArguments,
  type Dataset,
  describeSize,
  type ImageSize,
  measureImages,
  PixelCache,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { KERNEL_RADIUS } from '../../blur-kernel.js';
import { blurOptions, drawBlurPair } from './blur-pair.js';

const MOST_PAIRS = 10_000_000;

export const syntheticBlurOptions = z.strictObject({
  name: z.string().default('SyntheticBlur'),
  photos: z.union([z.string().transform((folder) => [folder]), z.array(z.string()).min(1)]),
  backendArgs: backendArguments,
  size: z.int().positive().default(256),
  length: z.int().positive().max(MOST_PAIRS).default(10_000),
  zoom: z.array(z.number().positive().max(4)).min(1).default([1]),
  grey: z.boolean().default(false),
  ...blurOptions,
  cacheMb: z.number().positive().optional(),
});

type Options = z.output<typeof syntheticBlurOptions>;

interface Source {
  readonly photo: ImageSize;
  readonly zoom: number;
}

/** Pairs from any photos, blurred by camera shake and motion. Each also holds its true `kernel`. */
export async function openSyntheticBlur(given: Options): Promise<Dataset> {
  const side = given.size + 2 * KERNEL_RADIUS;
  const { sources, notes } = await findSources(given, side);
  const cache = new PixelCache(given.cacheMb);

  const load = ({ photo: { path }, zoom }: Source): Promise<PixelArray> =>
    cache.obtain(`${path}\0${zoom}`, async () => {
      const stored = toPixelArray(await readStoredImage(path, given.backendArgs));
      const pixels = toBytes(given.grey ? toGrey(stored) : toRgb(stored));
      return zoom === 1 ? pixels : imresize(pixels, zoom);
    });

  return {
    length: given.length,
    name: given.name,
    notes,
    async sample(index, random) {
      const scene = cutScene(await load(random.choice(sources)), side, random);
      const pair = await drawBlurPair(scene, given, random);
      return { arrays: { ...pair }, meta: { key: `synthetic-${index}` } };
    },
  };
}

async function findSources(
  { photos: folders, backendArgs, zoom: zooms, size }: Options,
  side: number,
): Promise<{ sources: Source[]; notes: string[] }> {
  const lists = await Promise.all(
    folders.map((root) => listImageGroups([{ root }], { recursive: true, backendArgs })),
  );
  const paths = lists.flat().map((group) => group.paths[0]);
  const photos = await measureImages(paths, backendArgs);
  const sources = photos
    .flatMap((photo) => zooms.map((zoom) => ({ photo, zoom })))
    .filter(({ photo, zoom }) => resizedLength(Math.min(photo.width, photo.height), zoom) >= side);

  if (sources.length === 0) {
    throw new LimpidError(
      `no photo in ${folders.join(', ')} has the ${side} pixels a side that a blurred crop of ${size} needs. Lower the size.`,
    );
  }
  const used = new Set(sources.map(({ photo }) => photo));
  const small = photos.filter((photo) => !used.has(photo)).map(describeSize);
  const note = `Left out ${small.length} of ${photos.length} photos as smaller than ${side} pixels: ${listSome(small, 3)}`;
  return { sources, notes: small.length > 0 ? [note] : [] };
}

function cutScene(photo: PixelArray, side: number, random: Random): PixelArray {
  const [top, left] = [0, 1].map((axis) => random.integer(0, photo.shape[axis] - side));
  const [flipHorizontal, flipVertical, transpose] = [0, 1, 2].map(() => random.chance(0.5));
  return crop(
    photo,
    { top, left, height: side, width: side },
    { flipHorizontal, flipVertical, transpose },
  );
}

export const syntheticBlur = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'SyntheticBlur',
  options: syntheticBlurOptions,
  create: openSyntheticBlur,
});

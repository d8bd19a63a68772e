import type { DataSample, PixelArray } from '@limpid/core/contracts';
import {
  cropToMultiple,
  imresize,
  resizedLength,
  toBytes,
  toPixelArray,
  toRgb,
} from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import {
  addNoise,
  backendArguments,
  compress,
  concatenate,
  type Dataset,
  describeSize,
  drawQuality,
  type ImageSize,
  jpegOptions,
  measureImages,
  noiseOptions,
  PixelCache,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { cropOptions, cropPair, drawOrientation } from './paired-crop.js';

const options = z
  .strictObject({
    name: z.string().optional(),
    folders: z.union([z.string().transform((folder) => [folder]), z.array(z.string()).min(1)]),
    backendArgs: backendArguments,
    ...cropOptions,
    shrink: z.array(z.number().positive().max(1)).min(1).default([1]),
    weighting: z.enum(['photo', 'area']).default('photo'),
    jpeg: jpegOptions.optional(),
    noise: noiseOptions.optional(),
    cacheMb: z.number().positive().optional(),
  })
  .refine(({ gtSize = 0, scale }) => gtSize % scale === 0, 'gt_size must be a multiple of scale')
  .refine(
    ({ gtSize, weighting }) => gtSize ?? weighting !== 'area',
    'weighting by area needs gt_size',
  );

type Options = z.output<typeof options>;

interface Photo extends ImageSize {
  readonly key: string;
}

/** Makes pairs from any photos: each is its own ground truth, and its bicubic reduction the input. */
export const downscaledPhotoDataset = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'DownscaledPhotoDataset',
  options,

  async create(given): Promise<Dataset> {
    const photos = await findPhotos(given);
    const cache = new PixelCache(given.cacheMb);
    const leastSide = given.gtSize ?? given.scale;

    const copies = photos
      .flatMap((photo) => given.shrink.map((shrink) => new PhotoCopy(photo, shrink, given, cache)))
      .filter(({ width, height }) => Math.min(width, height) >= leastSide);
    if (copies.length === 0) {
      throw new LimpidError(
        `no photo in ${given.folders.join(', ')} has ${leastSide} pixels a side. Lower gt_size or raise shrink.`,
      );
    }

    const used = new Set(copies.map(({ photo }) => photo));
    const small = photos.filter((photo) => !used.has(photo)).map(describeSize);
    const note = `Left out ${small.length} of ${photos.length} photos as smaller than ${leastSide} pixels: ${listSome(small, 3)}`;
    return { ...concatenate(copies), name: given.name, notes: small.length > 0 ? [note] : [] };
  },
});

async function findPhotos({ folders, backendArgs }: Options): Promise<Photo[]> {
  const lists = await Promise.all(
    folders.map((root) => listImageGroups([{ root }], { recursive: true, backendArgs })),
  );
  const files = lists.flat();
  const sizes = await measureImages(
    files.map(({ paths }) => paths[0]),
    backendArgs,
  );
  return sizes.map((size, index) => ({ ...size, key: files[index].key }));
}

/**
 * One photo at one size. Whole images are decoded, reduced and compressed once and then cached, so
 * a sample usually costs two small copies. The crops also keep a real photo's JPEG block phases.
 */
class PhotoCopy implements Dataset {
  readonly photo: Photo;
  readonly width: number;
  readonly height: number;
  /** How many times an epoch draws it. */
  readonly length: number;

  private readonly shrink: number;
  private readonly options: Options;
  private readonly cache: PixelCache;

  constructor(photo: Photo, shrink: number, given: Options, cache: PixelCache) {
    this.photo = photo;
    this.width = resizedLength(photo.width, shrink);
    this.height = resizedLength(photo.height, shrink);
    this.shrink = shrink;
    this.options = given;
    this.cache = cache;

    const { gtSize, weighting } = given;
    this.length =
      gtSize && weighting === 'area' ? Math.round((this.width * this.height) / gtSize ** 2) : 1;
  }

  async sample(_index: number, random: Random): Promise<DataSample> {
    const { scale, jpeg, noise } = this.options;
    const quality = jpeg && random.chance(jpeg.prob) ? drawQuality(jpeg, random) : undefined;
    const sigma = noise && random.chance(noise.prob) ? random.uniform(...noise.sigma) : undefined;

    const whole = {
      gt: await this.groundTruth(),
      img: await (quality === undefined ? this.reduced() : this.compressed(quality)),
    };
    const { img, gt } = cropPair(
      whole,
      this.options,
      random,
      drawOrientation(this.options, random),
    );

    const { key, path } = this.photo;
    return {
      arrays: { img: sigma === undefined ? img : addNoise(img, sigma, random), gt },
      meta: {
        key,
        scale,
        gt_path: path,
        shrink: this.shrink,
        jpeg_quality: quality,
        noise_sigma: sigma,
      },
    };
  }

  private original(): Promise<PixelArray> {
    const { path } = this.photo;
    return this.cache.obtain(path, async () =>
      toBytes(toRgb(toPixelArray(await readStoredImage(path, this.options.backendArgs)))),
    );
  }

  private groundTruth(): Promise<PixelArray> {
    return this.shrink === 1
      ? this.original()
      : this.cached('shrunk', async () => imresize(await this.original(), this.shrink));
  }

  private reduced(): Promise<PixelArray> {
    const { scale } = this.options;
    return this.cached('reduced', async () =>
      imresize(cropToMultiple(await this.groundTruth(), scale), 1 / scale),
    );
  }

  private compressed(quality: number): Promise<PixelArray> {
    return this.cached(`jpeg ${quality}`, async () => compress(await this.reduced(), quality));
  }

  private cached(stage: string, make: () => Promise<PixelArray>): Promise<PixelArray> {
    return this.cache.obtain(`${this.photo.path}\0${this.shrink}\0${stage}`, make);
  }
}

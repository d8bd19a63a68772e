/** Builds a training set by moving the blurs of some pairs onto other sharp pictures. */
import { join } from 'node:path';

import { crop, type Region, toFloat, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { Image, type Size } from '@limpid/fileio/image';
import { exists, listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import { Random } from '@limpid/ops';

import { checkWhole } from '../checks.js';
import type { BlurModel, BlurRunOptions } from './blur-model.js';
import { frameName } from './frame-name.js';

const DEFAULT_SIDE = 256;
/** What an exact reblur counts as, so that one flat crop does not make the mean infinite. */
const HIGHEST_PSNR = 100;

export interface AugmentOptions extends BlurRunOptions {
  /** The sharp pictures of the pairs whose blur is taken: a folder tree or an LMDB. */
  sharp: string;
  /** Their blurry partners, under the same names. */
  blurry: string;
  /** The sharp pictures that receive the blurs. */
  targets: string;
  /** Gets `sharp/000/00000000.png`, `blur/000/00000000.png` and so on. */
  output: string;
  count: number;
  /** Of the crops. By default 256 × 256. */
  size?: number | Size;
  seed?: number;
  overwrite?: boolean;
}

export interface AugmentReport {
  readonly count: number;
  /** The mean PSNR between a source's blurry crop and its sharp one under the extracted blur. */
  readonly reblurPsnr: number;
  /** Pictures that were drawn, and passed over for being smaller than a crop. */
  readonly tooSmall: readonly string[];
}

/** Pair `i` is a function of the seed and `i`, so a larger set starts with a smaller one. */
export async function augment(model: BlurModel, options: AugmentOptions): Promise<AugmentReport> {
  const { output, count, size = DEFAULT_SIDE, seed = 0, signal, onProgress } = options;
  const cropSize = typeof size === 'number' ? { width: size, height: size } : size;
  checkWhole('count', count, 1);
  checkWhole('the width of a crop', cropSize.width, 1);
  checkWhole('the height of a crop', cropSize.height, 1);
  checkWhole('the seed', seed, 0);

  for (const folder of ['sharp', 'blur'].map((name) => join(output, name))) {
    if (!options.overwrite && (await exists(folder))) {
      throw new LimpidError(`${folder} exists. Pass --overwrite to write into it.`);
    }
  }
  const sources = await CropSource.open([options.sharp, options.blurry], cropSize);
  const targets = await CropSource.open([options.targets], cropSize);

  let totalPsnr = 0;
  onProgress?.({ done: 0, total: count });
  for (let index = 0; index < count; index++) {
    const random = new Random(seed, 'augment', index);
    const [sharp, blurry] = await sources.draw(random);
    const [target] = await targets.draw(random);

    const blur = await model.extract(sharp, blurry, { random, signal });
    totalPsnr += psnrOf(await model.apply(sharp, blur, { signal }), blurry);
    const blurred = await model.apply(target, blur, { signal });

    await Promise.all([
      target.save(join(output, 'sharp', frameName(index))),
      blurred.save(join(output, 'blur', frameName(index))),
    ]);
    onProgress?.({ done: index + 1, total: count });
  }
  const tooSmall = [...new Set([...sources.tooSmall, ...targets.tooSmall])];
  return { count, reblurPsnr: totalPsnr / count, tooSmall };
}

/** Random crops, at one place in each picture of a group. */
class CropSource {
  readonly tooSmall = new Set<string>();
  private readonly groups: readonly (readonly string[])[];
  private readonly root: string;
  private readonly size: Size;

  private constructor(groups: readonly (readonly string[])[], root: string, size: Size) {
    this.groups = groups;
    this.root = root;
    this.size = size;
  }

  static async open(roots: readonly string[], size: Size): Promise<CropSource> {
    const folders = roots.map((root) => ({ root }));
    const groups = await listImageGroups(folders, { recursive: true });
    return new CropSource(
      groups.map(({ paths }) => paths),
      roots[0],
      size,
    );
  }

  async draw(random: Random): Promise<Image[]> {
    const { width, height } = this.size;
    while (this.tooSmall.size < this.groups.length) {
      const paths = random.choice(this.groups);
      if (this.tooSmall.has(paths[0])) {
        continue;
      }

      const images = await Promise.all(paths.map((path) => readStoredImage(path)));
      const [first] = images;
      if (images.some((each) => each.width !== first.width || each.height !== first.height)) {
        const sizes = images.map((each, i) => `${paths[i]} is ${each.width} × ${each.height}`);
        throw new LimpidError(`${sizes.join(' and ')}. A pair must be of one size.`);
      }
      if (first.width >= width && first.height >= height) {
        const top = random.integer(0, first.height - height);
        const left = random.integer(0, first.width - width);
        return images.map((image) => cropImage(image, { top, left, width, height }));
      }
      this.tooSmall.add(paths[0]);
    }
    throw new LimpidError(
      `no picture in ${this.root} is as large as a crop of ${width} × ${height}. Lower the size.`,
    );
  }
}

function cropImage(image: Image, region: Region): Image {
  const { data } = crop(toPixelArray(image), region);
  const { width, height } = region;
  return new Image({ ...image, width, height, data: data as Image['data'] });
}

function psnrOf(a: Image, b: Image): number {
  const [first, second] = [a, b].map((image) => toFloat(toRgb(toPixelArray(image))).data);
  let squares = 0;
  for (let index = 0; index < first.length; index++) {
    squares += (first[index] - second[index]) ** 2;
  }
  return Math.min(HIGHEST_PSNR, -10 * Math.log10(squares / first.length));
}

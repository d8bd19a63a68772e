/** What the datasets do alike to the images of one sample: a shared crop and orientation. */
import type { PixelArray } from '@limpid/core/contracts';
import { crop, toPixelArray, toRgb } from '@limpid/core/pixels';
import { describeSize, type ImageSize } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { type BackendArgs, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';
import { cropOptions, drawOrientation } from '@limpid/sr/training';
import { z } from 'zod';

export const framingOptions = z.strictObject({
  name: z.string().optional(),
  useHflip: cropOptions.useHflip,
  useRot: cropOptions.useRot,
  /** Limpid's own: cuts a random square first, so that images of any sizes make a batch. */
  cropSize: z.int().positive().optional(),
});

type Framing = z.output<typeof framingOptions>;

/** Reads images of one size as RGB, and frames them all alike. A repeated path is read once. */
export async function readFramed(
  paths: readonly string[],
  framing: Framing,
  random: Random,
  backendArgs?: BackendArgs,
): Promise<PixelArray[]> {
  const distinct = [...new Set(paths)];
  const images = await Promise.all(distinct.map((path) => readStoredImage(path, backendArgs)));
  const sizes = images.map(({ width, height }, at) => ({ path: distinct[at], width, height }));
  checkSet(sizes);
  checkSizes(sizes, framing);

  const [whole] = images;
  const [height, width] = [whole.height, whole.width].map((side) => framing.cropSize ?? side);
  const top = random.integer(0, whole.height - height);
  const left = random.integer(0, whole.width - width);
  const orientation = drawOrientation(framing, random);

  const framed = images.map((image) =>
    toRgb(crop(toPixelArray(image), { top, left, height, width }, orientation)),
  );
  return paths.map((path) => framed[distinct.indexOf(path)]);
}

/** Checks that the images of one set are of one size. */
export function checkSet([first, ...others]: readonly ImageSize[]): void {
  const odd = others.find((size) => !isSameSize(size, first));
  if (odd !== undefined) {
    throw new LimpidError(`${describeSize(odd)} must have the size of ${describeSize(first)}`);
  }
}

/** Checks that any of these images can be in one batch. */
export function checkSizes(sizes: readonly ImageSize[], { cropSize, useRot }: Framing): void {
  const [first] = sizes;
  const odd = sizes.filter((size) =>
    cropSize === undefined
      ? !isSameSize(size, first) || (useRot && size.width !== size.height)
      : Math.min(size.width, size.height) < cropSize,
  );
  if (odd.length === 0) {
    return;
  }

  const named = listSome(odd.map(describeSize), 3);
  throw new LimpidError(
    cropSize === undefined
      ? `a batch needs ${useRot ? 'squares' : 'images'} of one size. The first is ${first.width}×${first.height}, and these do not fit: ${named}. Set crop_size.`
      : `these are too small for a crop_size of ${cropSize}: ${named}`,
  );
}

function isSameSize(a: ImageSize, b: ImageSize): boolean {
  return a.width === b.width && a.height === b.height;
}

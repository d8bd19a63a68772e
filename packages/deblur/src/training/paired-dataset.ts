import type { PixelArray } from '@limpid/core/contracts';
import { crop, toGrey, toPixelArray, toRgb } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import {
  backendArguments,
  type Dataset,
  describeSize,
  type ImageSize,
  measureImages,
} from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

const options = z.strictObject({
  name: z.string().optional(),
  sharp: z.string(),
  blurry: z.string(),
  backendArgs: backendArguments,
  size: z.int().positive().optional(),
  useFlip: z.boolean().default(false),
  useRot: z.boolean().default(false),
  grey: z.boolean().default(false),
  excludeClips: z.array(z.string('write a clip in quotes, as "011"')).default([]),
});

type Options = z.output<typeof options>;

/** Sharp and blurry images under the same names, in two folder trees or two LMDBs of either layout. */
export const blurPairs = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'BlurPairs',
  options,

  async create(given): Promise<Dataset> {
    const { backendArgs, excludeClips } = given;
    const all = await listImageGroups([{ root: given.sharp }, { root: given.blurry }], {
      recursive: true,
      backendArgs,
    });
    // A frame is CLIP/FRAME in a folder, and CLIP_FRAME in a database of bare pixels.
    const pairs = all.filter(({ key }) =>
      excludeClips.every((clip) => !key.startsWith(`${clip}/`) && !key.startsWith(`${clip}_`)),
    );
    if (pairs.length === 0) {
      throw new LimpidError(
        `${given.sharp} holds only clips that are left out: ${excludeClips.join(', ')}.`,
      );
    }

    return {
      length: pairs.length,
      name: given.name,

      async sample(index, random) {
        const { key, paths } = pairs[index];
        const images = await Promise.all(paths.map((path) => readStoredImage(path, backendArgs)));
        const [sharp, blurry] = images.map(({ width, height }, side) => ({
          path: paths[side],
          width,
          height,
        }));
        checkSizes([sharp], [blurry], given.size);

        const cut = drawCut(sharp, given, random);
        const [gt, img] = images.map((image) => cut(toPixelArray(image)));
        return { arrays: { img, gt }, meta: { key, gt_path: paths[0], img_path: paths[1] } };
      },

      async verify() {
        const [sharp, blurry] = [0, 1].map((side) => pairs.map(({ paths }) => paths[side]));
        checkSizes(
          await measureImages(sharp, backendArgs),
          await measureImages(blurry, backendArgs),
          given.size,
        );
      },
    };
  },
});

/** `use_rot` draws a vertical flip and a transposition, so with `use_flip` all eight symmetries occur. */
function drawCut(
  whole: ImageSize,
  { size, useFlip, useRot, grey }: Options,
  random: Random,
): (pixels: PixelArray) => PixelArray {
  const [height, width] = [size ?? whole.height, size ?? whole.width];
  const top = random.integer(0, whole.height - height);
  const left = random.integer(0, whole.width - width);
  const orientation = {
    flipHorizontal: useFlip && random.chance(0.5),
    flipVertical: useRot && random.chance(0.5),
    transpose: useRot && random.chance(0.5),
  };
  return (pixels) =>
    (grey ? toGrey : toRgb)(crop(pixels, { top, left, height, width }, orientation));
}

function checkSizes(sharp: readonly ImageSize[], blurry: readonly ImageSize[], size = 1): void {
  const unequal = sharp.flatMap((image, index) => {
    const partner = blurry[index];
    const isEqual = image.width === partner.width && image.height === partner.height;
    return isEqual ? [] : [`${describeSize(image)} and ${describeSize(partner)}`];
  });
  if (unequal.length > 0) {
    throw new LimpidError(
      `the images of a pair must have one size, unlike ${listSome(unequal, 3)}.`,
    );
  }

  const small = sharp.filter(({ width, height }) => Math.min(width, height) < size);
  if (small.length > 0) {
    throw new LimpidError(
      `a crop of ${size} is too large for ${listSome(small.map(describeSize), 3)}. Lower the size or remove the images.`,
    );
  }
}

import type { PixelArray } from '@limpid/core/contracts';
import { crop, type Region, toFloat, toPixelArray, toRgb } from '@limpid/core/pixels';
import { defineComponent } from '@limpid/core/registry';
import { backendArguments, type Dataset, measureImages } from '@limpid/engine/data';
import { listImageGroups, readStoredImage } from '@limpid/fileio/storage';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { cropOptions, drawOrientation } from '../paired-crop.js';
import { drawKernels, kernelOptions } from './random-kernels.js';

const options = kernelOptions.safeExtend({
  name: z.string().optional(),
  datarootGt: z.string(),
  metaInfo: z.string().optional(),
  ioBackend: backendArguments,
  useHflip: cropOptions.useHflip,
  useRot: cropOptions.useRot,
  cropPadSize: z.int().positive().default(400),
});

/** Squares of ground truth, each with the kernels by which Real-ESRGAN's trainers will blur it. */
export const realEsrganDataset = defineComponent({
  kind: 'dataset',
  scope: 'basicsr',
  name: 'RealESRGANDataset',
  options,

  async create(given): Promise<Dataset> {
    const { cropPadSize: side, ioBackend } = given;
    const images = await listImageGroups([{ root: given.datarootGt }], {
      listFile: given.metaInfo,
      recursive: true,
      backendArgs: ioBackend,
    });
    const files = images.map(({ paths }) => paths[0]);

    return {
      length: images.length,
      name: given.name,

      async sample(index, random) {
        const whole = toRgb(toPixelArray(await readStoredImage(files[index], ioBackend)));
        const padded = reflectTo(whole, side);
        const gt = crop(padded, drawSquare(padded, side, random), drawOrientation(given, random));
        return {
          arrays: { gt, ...drawKernels(given, random) },
          meta: { key: images[index].key, gt_path: files[index] },
        };
      },

      async verify() {
        await measureImages(files, ioBackend);
      },
    };
  },
});

function drawSquare({ shape: [height, width] }: PixelArray, side: number, random: Random): Region {
  const top = random.integer(0, height - side);
  const left = random.integer(0, width - side);
  return { top, left, height: side, width: side };
}

/** Mirrors a small image about its last row and column, until both sides reach `side`. */
function reflectTo(pixels: PixelArray, side: number): PixelArray {
  const [height, width, channels] = pixels.shape;
  if (height >= side && width >= side) {
    return pixels;
  }

  const [rows, columns] = [height, width].map((length) => {
    const period = Math.max(2 * (length - 1), 1);
    return Array.from({ length: Math.max(length, side) }, (_, i) =>
      Math.min(i % period, period - (i % period)),
    );
  });
  const { data: source } = toFloat(pixels);
  const data = new Float32Array(rows.length * columns.length * channels);
  let filled = 0;
  for (const row of rows) {
    for (const column of columns) {
      for (let channel = 0; channel < channels; channel++) {
        data[filled++] = source[(row * width + column) * channels + channel];
      }
    }
  }
  return { shape: [rows.length, columns.length, channels], data };
}

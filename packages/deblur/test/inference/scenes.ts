import { join } from 'node:path';

import { seedInitialisation } from '@limpid/core/nn';
import { crop, toPixelArray, toRgb } from '@limpid/core/pixels';
import { storeState } from '@limpid/core/weights';
import { writeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';
import { onTestFinished } from 'vitest';

import { paint } from '#test-support/images';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';

import { createBlurrer, createDeblurrer, Image, readImage } from '../../src/index.js';
import { KernelWizard } from '../../src/networks/index.js';

/** Priors small enough for a test to take some steps with. */
export const TINY_PRIORS = { ImageDIP: { width: 4 }, KernelDIP: { nf: 2, n_blocks: 1 } };

export async function photo(name, top, left, height, width = height) {
  const whole = toRgb(toPixelArray(await readImage(testData('photos', `${name}.png`))));
  return new Image({
    width,
    height,
    channels: 3,
    data: crop(whole, { top, left, height, width }).data,
  });
}

/** The mean over `length` steps of [right, down], with the edge pixels repeated. */
export function smear(image, length, [right, down] = [1, 0]) {
  const { width, height, channels, data } = image;
  const within = (position, side) => Math.min(side - 1, Math.max(0, position));
  const steps = Array.from({ length }, (_, step) => step - (length - 1) / 2);
  const valueAt = (x, y, channel) => {
    const values = steps.map((step) => {
      const pixel = within(y + step * down, height) * width + within(x + step * right, width);
      return data[pixel * channels + channel];
    });
    return Math.round(values.reduce((a, b) => a + b) / length);
  };
  return new Image(paint(width, height, channels, valueAt));
}

export function psnr({ data: a }, { data: b }) {
  const squares = a.reduce((sum, value, index) => sum + (value - b[index]) ** 2, 0);
  return 10 * Math.log10((255 ** 2 * a.length) / squares);
}

/** Saves a network with the weights that it starts from, and with no config, as upstream does. */
export async function saveFresh(build, name = 'model.safetensors') {
  await useBackend('auto', { threads: 1 });
  seedInitialisation(0);
  const network = build();
  const path = join(scratchFolder(), name);
  await writeSafetensors(path, await storeState(network), {});
  network.dispose();
  return path;
}

/** The released layout, narrow and untrained. Its codes have 16 numbers a cell. */
export function saveTinyWizard({ useVae = false } = {}) {
  const sizes = { nf: 2, frontRBs: 1, backRBs: 1, kernelDim: 16, kernelExtractor: { nBlocks: 1 } };
  return saveFresh(() => new KernelWizard({ ...sizes, useVae }));
}

export async function openDeblurrer(options = {}) {
  const deblurrer = await createDeblurrer({ threads: 1, ...options });
  onTestFinished(() => deblurrer.dispose());
  return deblurrer;
}

export async function openBlurrer(options = {}) {
  const blurrer = await createBlurrer({ threads: 1, ...options });
  onTestFinished(() => blurrer.dispose());
  return blurrer;
}

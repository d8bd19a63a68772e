import { unused } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { type Image, type ImageSource, readImage } from '@limpid/fileio/image';
import { Random, releaseIdleMemory, useBackend } from '@limpid/ops';
import { z } from 'zod';

import { augment, type AugmentOptions, type AugmentReport } from './blur/augment.js';
import type { Blur } from './blur/blur.js';
import { BlurModel, type BlurRunOptions } from './blur/blur-model.js';
import { checkPositive, checkWhole } from './checks.js';
import {
  kernelSpaceSection,
  loadNamedSpace,
  type OptionFileOptions,
  readOptionFile,
} from './option-files.js';
import { DEFAULT_KERNEL_SPACE } from './zoo.js';

const DEFAULT_SPREAD = 1.2;

const optionFile = z.strictObject({ gpuIds: unused, kernelWizard: kernelSpaceSection });

export type BlurrerOptions = OptionFileOptions;

export interface SampleOptions {
  /** With `index`, it picks the blur. By default 0. */
  seed?: number;
  /** The blur's place in the seed's series. By default 0. */
  index?: number;
  /** The deviation of the code. Higher gives rarer blurs. By default 1.2. */
  spread?: number;
}

export interface Blurrer {
  /** Whether the model was trained with the VAE, which `sample` needs. */
  readonly canSample: boolean;
  /** Finds the blur that leads from a sharp picture to its aligned, blurry partner. */
  extract(sharp: ImageSource, blurry: ImageSource, options?: BlurRunOptions): Promise<Blur>;
  /** Draws a new blur. */
  sample(options?: SampleOptions): Blur;
  /** Blurs a picture of any size, keeping its alpha, depth and metadata. Calls may overlap. */
  apply(input: ImageSource, blur: Blur, options?: BlurRunOptions): Promise<Image>;
  /** Writes a training set, by moving the blurs of some pairs onto other pictures. */
  augment(options: AugmentOptions): Promise<AugmentReport>;
  /** Frees the model. Calls in progress reject. */
  dispose(): void;
}

/**
 * Loads a blur kernel space, to move blurs between pictures and to draw new ones.
 *
 * @example
 * const blurrer = await createBlurrer();
 * const blur = await blurrer.extract('sharp.png', 'shaken.png');
 * const image = await blurrer.apply('photo.jpg', blur);
 * await image.save('photo-shaken.jpg');
 * blurrer.dispose();
 */
export async function createBlurrer(options: BlurrerOptions = {}): Promise<Blurrer> {
  const { kernelWizard } = await readOptionFile(optionFile, options);
  await useBackend(options.backend, { threads: options.threads });
  const { network, descriptor } = await loadNamedSpace(kernelWizard, options);
  const model = new BlurModel(network, descriptor);
  const name = options.model ?? kernelWizard.pretrained ?? DEFAULT_KERNEL_SPACE;

  return {
    canSample: model.canSample,
    extract: async (sharp, blurry, { signal, onProgress } = {}) =>
      model.extract(await readImage(sharp), await readImage(blurry), { signal, onProgress }),
    sample: ({ seed = 0, index = 0, spread = DEFAULT_SPREAD } = {}) => {
      if (!model.canSample) {
        throw new LimpidError(
          `${name} was trained without the VAE, so its codes follow no distribution to sample from. ` +
            `Use weights trained with use_vae, such as ${DEFAULT_KERNEL_SPACE}, or transfer a pair's blur.`,
        );
      }
      checkWhole('the seed', seed, 0);
      checkWhole('the index', index, 0);
      checkPositive('the spread', spread);
      return model.sample(new Random(seed, 'blur', index), spread);
    },
    apply: async (input, blur, runOptions) => model.apply(await readImage(input), blur, runOptions),
    augment: (augmentOptions) => augment(model, augmentOptions),
    dispose: () => {
      model.dispose();
      releaseIdleMemory();
    },
  };
}

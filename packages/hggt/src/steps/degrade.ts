import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, join } from 'node:path';

import { toBytes, toFloat, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError } from '@limpid/fileio/base';
import { Image, readImage } from '@limpid/fileio/image';
import { type BackendName, Random, tensor, type Tensor4D, tidy, useBackend } from '@limpid/ops';
import { degradeOnce } from '@limpid/sr/training';
import { z } from 'zod';

import type { SetFault } from '../labels/ballots.js';
import { findGroups } from '../labels/groups.js';
import { filesOf, type ImageSet, surveyImageSets } from '../labels/image-sets.js';
import { drawKernels, onePassBlur } from '../training/data/blur-options.js';
import { firstPassOptions } from '../training/degradation-options.js';
import { forEachSet, seed, settingsOf, type WritingOptions } from './step.js';

const schema = z.object({ scale: z.int().positive().default(4), seed });

export type DegradeOptions = z.input<typeof schema> &
  WritingOptions & { backend?: BackendName | 'auto'; threads?: number };

export interface DegradeReport {
  readonly written: string[];
  /** Outputs that were there already. */
  readonly skipped: string[];
  readonly failed: SetFault[];
}

/** Makes a test input from each set's original, by the degradation that the recipes train with. */
export async function degrade(
  input: string,
  output: string,
  options: DegradeOptions = {},
): Promise<DegradeReport> {
  const { scale, seed } = settingsOf(schema, options);
  const report: DegradeReport = { written: [], skipped: [], failed: [] };
  const sets: ImageSet[] = [];

  for (const { images } of await findGroups(input)) {
    const survey = await surveyImageSets(images);
    await refuseOwnFolder(output, survey.sets.slice(0, 1).flatMap(filesOf));
    survey.sets.forEach((set) => sets.push(set));
    survey.incomplete.forEach((name, at) => report.failed.push({ name, error: survey.faults[at] }));
  }

  await useBackend(options.backend, { threads: options.threads });
  const failed = await forEachSet(sets, options, async ({ name, original }) => {
    const path = join(output, `${name}.png`);
    const isWanted = options.overwrite === true || !existsSync(path);
    if (isWanted) {
      const image = await degradeImage(await readImage(original), scale, new Random(seed, name));
      await image.save(path);
    }
    (isWanted ? report.written : report.skipped).push(path);
  });
  return { ...report, failed: [...report.failed, ...failed] };
}

async function degradeImage(image: Image, scale: number, random: Random): Promise<Image> {
  const { width, height } = image;
  if (width % scale !== 0 || height % scale !== 0) {
    throw new LimpidError(
      `its sides, ${width}×${height}, are not multiples of the scale, ${scale}`,
    );
  }

  const { kernel1: kernel } = drawKernels(onePassBlur.parse({}), random);
  const degraded = tidy(() => {
    const pixels = toFloat(toRgb(toPixelArray(image))).data as Float32Array;
    const kernels = tensor(kernel.data as Float32Array, [1, ...kernel.shape]);
    const images: Tensor4D = tensor(pixels, [1, height, width, 3]);
    return degradeOnce(images, kernels, { ...firstPassOptions.parse({}), scale }, random);
  });
  const values = await degraded.data<'float32'>().finally(() => degraded.dispose());

  const { data } = toBytes({ shape: degraded.shape.slice(1), data: values });
  // A grey image's profile would not suit the colour noise.
  const metadata = image.channels < 3 ? {} : image.metadata;
  return new Image({ width: width / scale, height: height / scale, channels: 3, data, metadata });
}

async function refuseOwnFolder(output: string, files: readonly string[]): Promise<void> {
  const folders = await Promise.all(files.map((file) => realpath(dirname(file))));
  if (existsSync(output) && folders.includes(await realpath(output))) {
    throw new LimpidError(`${output} is part of the input. Choose another output folder.`);
  }
}

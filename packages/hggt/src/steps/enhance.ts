import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';
import { type Image, readImage } from '@limpid/fileio/image';
import { createUpscaler, type Upscaler, type UpscalerOptions } from '@limpid/sr';
import { z } from 'zod';

import type { SetFault } from '../labels/ballots.js';
import { imageSetAt, VERSIONS } from '../labels/image-sets.js';
import { refuseLabelled } from './output-folder.js';
import { listPhotos, type Photo } from './photo-names.js';
import { forEachSet, settingsOf, type WritingOptions } from './step.js';

/** The released enhancers of versions 01 to 04. */
const RELEASED = ['hggt-rcan-01', 'hggt-rcan-02', 'hggt-elan-03', 'hggt-elan-04'];

const schema = z.object({
  /** Names or files of any models that `createUpscaler` runs, one for each of `versions`. */
  models: z.array(z.string()).optional(),
  versions: z
    .array(z.enum(VERSIONS))
    .min(1)
    .refine((versions) => new Set(versions).size === versions.length, 'A version is named twice')
    .default([...VERSIONS]),
  /** The side of a tile, or 0 for none. By default the model chooses. */
  tile: z.int().min(0).optional(),
});

export type EnhanceOptions = z.input<typeof schema> &
  WritingOptions &
  Pick<UpscalerOptions, 'backend' | 'threads'>;

export interface EnhanceReport {
  readonly written: string[];
  /** Outputs that were there already. */
  readonly skipped: string[];
  readonly ignored: string[];
  readonly failed: SetFault[];
}

/**
 * Saves each photo under `original`, and each model's version of it under `01` to `04`. A model that
 * enlarges has its result brought back to the photo's size. A stopped run can be run again.
 */
export async function enhance(
  inputs: readonly string[],
  output: string,
  options: EnhanceOptions = {},
): Promise<EnhanceReport> {
  const { models: given, versions, tile } = settingsOf(schema, options);
  const { overwrite, signal, onProgress, backend, threads } = options;
  const places = versions.map((version) => VERSIONS.indexOf(version));
  const models = given ?? places.map((place) => RELEASED[place]);
  if (models.length !== versions.length) {
    throw new LimpidError(
      `expected a model for each of the versions ${versions.join(', ')}, received ${models.length}. ` +
        'Give --model once for each, or name fewer with --versions.',
    );
  }

  const { photos, ignored, failed } = await listPhotos(inputs, output);
  const report: EnhanceReport = { written: [], skipped: [], ignored, failed };
  if (overwrite) {
    await refuseLabelled(output);
  }

  const upscalers: Upscaler[] = [];
  const write = async (path: string, make: () => Image | Promise<Image>): Promise<void> => {
    const isWanted = overwrite === true || !existsSync(path);
    if (isWanted) {
      await (await make()).save(path);
    }
    (isWanted ? report.written : report.skipped).push(path);
  };

  const enhancePhoto = async (photo: Photo): Promise<void> => {
    const set = imageSetAt(output, photo.name);
    const image = await readImage(photo.path);
    if (!(await isSameFolder(dirname(photo.path), dirname(set.original)))) {
      await refuseOtherPhoto(
        image,
        photo,
        set.original,
        overwrite === true && places.length === VERSIONS.length,
      );
      await write(set.original, () => image);
    }

    for (const [index, upscaler] of upscalers.entries()) {
      const follow = ({ done, total }: { done: number; total: number }): void =>
        onProgress?.({
          done: photos.indexOf(photo) + (index + done / total) / upscalers.length,
          total: photos.length,
        });
      await write(set.versions[places[index]], () =>
        upscaler.run(image, { scale: 1, tile, signal, onProgress: follow }),
      );
    }
  };

  try {
    for (const model of models) {
      upscalers.push(await createUpscaler({ model, backend, threads, signal }));
    }
    failed.push(...(await forEachSet(photos, options, enhancePhoto)));
    return report;
  } finally {
    upscalers.forEach((upscaler) => upscaler.dispose());
  }
}

async function isSameFolder(a: string, b: string): Promise<boolean> {
  return existsSync(b) && (await realpath(a)) === (await realpath(b));
}

/** A set must not mix the versions of two photos that share a name. */
async function refuseOtherPhoto(
  image: Image,
  { path }: Photo,
  original: string,
  replacesAll: boolean,
): Promise<void> {
  if (replacesAll || !existsSync(original)) {
    return;
  }
  const saved = await readImage(original);
  const bytesOf = ({ data }: Image): Buffer =>
    Buffer.from(data.buffer, data.byteOffset, data.byteLength);

  if (saved.width !== image.width || !bytesOf(saved).equals(bytesOf(image))) {
    throw new LimpidError(
      `${original} is another picture than ${path}. Rename the photo, or replace all four versions with --overwrite.`,
    );
  }
}

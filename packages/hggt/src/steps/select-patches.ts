import { dirname, join } from 'node:path';

import { crop, toBytes, toPixelArray, toRgb } from '@limpid/core/pixels';
import { LimpidError, writeFileAtomic } from '@limpid/fileio/base';
import { Image, readImage } from '@limpid/fileio/image';
import type { RgbBytes } from '@limpid/ops/bytes';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import type { SetFault } from '../labels/ballots.js';
import { filesOf, type ImageSet, imageSetAt, surveyImageSets } from '../labels/image-sets.js';
import { choosePatches } from '../patches/choose.js';
import { type Corner, drawCorners } from '../patches/grid.js';
import { refuseLabelled, replaceContents } from './output-folder.js';
import { faultOf, listFaults, seed, settingsOf, type WritingOptions } from './step.js';

const LIST_FILE = 'crop_area_info.txt';
const OWNED = /^(?:[oO]riginal|0[1-4]|crop_area_info\.txt)$/;

const schema = z.object({
  size: z.int().min(2).max(65_536).default(512),
  stride: z.int().positive().default(288),
  /** The least standard deviation of a patch's grey levels. */
  minStd: z.number().min(0).default(30),
  /** The least variance of their Laplacian. */
  minLaplacian: z.number().min(0).default(30),
  /** The least mean absolute difference from the original, of 255, in the most changed version. */
  minChange: z.number().min(0).default(0.5),
  seed,
});

export type SelectPatchesOptions = z.input<typeof schema> & WritingOptions;

export interface SelectionReport {
  /** The names of the patches that were written. */
  readonly patches: string[];
  /** How many places had too little detail. */
  flat: number;
  /** How many had detail, but hardly changed. */
  unchanged: number;
  /** The images in which no place of the grid fitted. */
  readonly small: string[];
  readonly failed: SetFault[];
}

/** Cuts the patches that are worth labelling from a folder of enhanced images. */
export async function selectPatches(
  input: string,
  output: string,
  options: SelectPatchesOptions = {},
): Promise<SelectionReport> {
  const settings = settingsOf(schema, options);
  const { sets, faults, incomplete } = await surveyImageSets(input);
  const failed = incomplete.map((name, index) => ({ name, error: faults[index] }));
  const report: SelectionReport = { patches: [], flat: 0, unchanged: 0, small: [], failed };

  await refuseLabelled(output);
  const sources = sets
    .slice(0, 1)
    .flatMap(filesOf)
    .map((file) => dirname(file));

  return replaceContents(output, { ...options, owned: OWNED, sources }, async (folder) => {
    const lines: string[] = [];
    for (const [index, set] of sets.entries()) {
      options.signal?.throwIfAborted();
      options.onProgress?.({ done: index, total: sets.length });
      // Only a failure to read lets the rest go on. One to write must not replace an older result.
      const images = await readSet(set).catch((error: unknown) => {
        report.failed.push(faultOf(set.name, error));
      });
      if (!images) {
        continue;
      }

      const corners = drawCorners(images[0], settings, new Random(settings.seed, set.name));
      const { patches, flat, unchanged } = choosePatches(images.map(rgbOf), corners, settings);

      for (const patch of patches) {
        options.signal?.throwIfAborted();
        const name = `${set.name}-${patch.top}-${patch.left}`;
        await savePatch(images, patch, settings.size, imageSetAt(folder, name));
        lines.push(`${name}-${patch.shift.toFixed(4)}-${lines.length + 1}.png\n`);
        report.patches.push(name);
      }
      report.flat += flat;
      report.unchanged += unchanged;
      report.small.push(...(corners.length === 0 ? [set.name] : []));
    }

    if (report.patches.length === 0) {
      throw nothingSelected(report, settings.size);
    }
    await writeFileAtomic(join(folder, LIST_FILE), lines.join(''));
    return report;
  });
}

async function readSet(set: ImageSet): Promise<Image[]> {
  const images = await Promise.all(filesOf(set).map((file) => readImage(file)));
  const [{ width, height }] = images;

  for (const [index, image] of images.entries()) {
    if (image.width !== width || image.height !== height) {
      throw new LimpidError(
        `${filesOf(set)[index]} is ${image.width}×${image.height}, but its original is ${width}×${height}`,
      );
    }
  }
  return images;
}

function rgbOf(image: Image): RgbBytes {
  const { width, height } = image;
  return { width, height, data: toBytes(toRgb(toPixelArray(image))).data };
}

/** A patch keeps its depth, alpha and profile. EXIF stays behind, as patches go to other people. */
async function savePatch(
  images: readonly Image[],
  { top, left }: Corner,
  size: number,
  target: ImageSet,
): Promise<void> {
  const saving = images.map((image, index) => {
    const { channels, metadata } = image;
    const { data } = crop(toPixelArray(image), { top, left, width: size, height: size });
    const patch = { width: size, height: size, channels, metadata, data: data as Image['data'] };
    return new Image(patch).save(filesOf(target)[index], { stripMetadata: true });
  });

  // A write that is still running would outlive the folder that a failure removes.
  await Promise.allSettled(saving);
  await Promise.all(saving);
}

function nothingSelected(report: SelectionReport, size: number): LimpidError {
  const { flat, unchanged, small, failed } = report;
  const reasons = [
    small.length > 0 &&
      `Images too small for a patch of ${size} on the grid: ${small.length} (--size).`,
    flat > 0 && `Places with too little detail: ${flat} (--min-std, --min-laplacian).`,
    unchanged > 0 && `Places that hardly changed: ${unchanged} (--min-change).`,
    failed.length > 0 && `Images that failed:${listFaults(failed)}`,
  ];
  return new LimpidError(['no patch was selected.', ...reasons.filter(Boolean)].join(' '));
}

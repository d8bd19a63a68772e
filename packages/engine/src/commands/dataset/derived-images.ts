import { realpath } from 'node:fs/promises';
import { posix, resolve, sep } from 'node:path';

import { type JsonFlag, printResult } from '@limpid/core/command-kit';
import type { PixelArray } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { type Channels, Image, isImageName } from '@limpid/fileio/image';
import { exists, joinUri, schemeOf, writeBytes } from '@limpid/fileio/storage';

import { countOf, findImages, reportFailures, surveyImages } from './image-survey.js';

export interface DerivationFlags extends JsonFlag {
  readonly output: string;
  readonly overwrite?: boolean;
}

export interface Derivation {
  /** The folders that it writes to. */
  readonly folders: readonly string[];
  /** What the outputs are named after, given the input's path without its extension. */
  readonly rename?: (stem: string) => string;
  /** The outputs of one image. Each is computed only if it is to be written. */
  derive(image: Image, stem: string, uri: string): Iterable<DerivedImage>;
}

export interface DerivedImage {
  readonly folder: string;
  readonly stem: string;
  pixels(): PixelArray;
}

/** Saves what is derived from each image as PNG. A stopped run can be repeated to finish it. */
export async function deriveImages(
  source: string,
  derivation: Derivation,
  flags: DerivationFlags,
): Promise<void> {
  await requireApart(source, derivation.folders);
  const names = await findImages(source);
  const stems = distinctStems(source, names, derivation.rename);
  let written = 0;
  let skipped = 0;

  const { failures } = await surveyImages(source, names, async (image, name) => {
    for (const derived of derivation.derive(image, stems.get(name)!, joinUri(source, name))) {
      const uri = joinUri(derived.folder, `${derived.stem}.png`);
      if (!flags.overwrite && (await exists(uri))) {
        skipped += 1;
      } else {
        await writeBytes(uri, await encode(derived.pixels(), image));
        written += 1;
      }
    }
  });

  reportFailures(failures);
  const kept = skipped > 0 ? ` Left ${skipped} that existed; --overwrite replaces them.` : '';
  const summary = `Wrote ${countOf(written, 'image')} to ${derivation.folders.join(' and ')}.`;
  printResult(flags, { written, skipped, failures }, summary + kept);
}

function encode({ shape, data }: PixelArray, { metadata }: Image): Promise<Uint8Array> {
  const [height, width, channels] = shape;
  const samples = data as Image['data'];
  const image = new Image({
    width,
    height,
    channels: channels as Channels,
    data: samples,
    metadata,
  });
  return image.encode('png', { stripMetadata: true });
}

/** An output among the inputs would replace one, or be taken for one by the next run. */
async function requireApart(source: string, outputs: readonly string[]): Promise<void> {
  const [input, ...folders] = await Promise.all([source, ...outputs].map(canonicalFolder));
  const inside = folders.findIndex((folder) => folder.startsWith(input));
  if (inside >= 0) {
    throw new LimpidError(
      `${outputs[inside]} lies in the input, ${source}. Put it somewhere else.`,
    );
  }
  if (new Set(folders).size < folders.length) {
    throw new LimpidError(`${outputs[0]} is given for two kinds of output. Use a folder for each.`);
  }
}

async function canonicalFolder(uri: string): Promise<string> {
  const path = schemeOf(uri) ? uri : await realpath(uri).catch(() => resolve(uri));
  return path.replaceAll(sep, '/').replace(/\/?$/, '/');
}

function distinctStems(
  source: string,
  names: readonly string[],
  rename = (stem: string): string => stem,
): Map<string, string> {
  const nameOfStem = new Map<string, string>();
  for (const name of names) {
    const stem = rename(isImageName(name) ? name.slice(0, -posix.extname(name).length) : name);
    // The keys of an LMDB or a bucket are any text that its maker chose.
    if (stem.split(/[\\/]/).includes('..')) {
      throw new LimpidError(`${source}: the name "${name}" leads out of the output folder.`);
    }
    const rival = nameOfStem.get(stem);
    if (rival !== undefined) {
      throw new LimpidError(`${source}: ${rival} and ${name} would give one output. Rename one.`);
    }
    nameOfStem.set(stem, name);
  }
  return new Map([...nameOfStem].map(([stem, name]) => [name, stem]));
}

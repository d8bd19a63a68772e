import { type JsonFlag, printResult, type TaskPackage } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';
import { joinUri, listImageGroups, lmdbKeys } from '@limpid/fileio/storage';

import { isConfigName } from '../../config/config-file.js';
import { checkScale, type ImageSize, usualScale } from '../../data/datasets/image-sizes.js';
import { checkSamples } from './check-samples.js';
import type { LoaderFlags } from './configured-loaders.js';
import { countOf, findImages, reportFailures, surveyImages } from './image-survey.js';

export interface CheckFlags extends JsonFlag, LoaderFlags {
  readonly lq?: string;
  readonly scale?: number;
  readonly filenameTmpl?: string;
}

interface Examined {
  readonly source: string;
  readonly images: readonly (ImageSize & { readonly kind: string })[];
  readonly problems: readonly string[];
}

const CHANNEL_NAMES = ['grey', 'grey with alpha', 'RGB', 'RGBA'];

export function check(
  source: string,
  tasks: readonly TaskPackage[],
  flags: CheckFlags,
): Promise<void> {
  const isConfig = isConfigName(source);
  if (isConfig && (flags.lq ?? flags.scale ?? flags.filenameTmpl) !== undefined) {
    throw new LimpidError('--lq, --scale and --filename-tmpl are for images, not for a config.');
  }
  if (!isConfig && (flags.split ?? flags.cfgOptions) !== undefined) {
    throw new LimpidError('--split and --cfg-options are for a config, not for images.');
  }
  return isConfig ? checkSamples(source, tasks, flags) : checkImages(source, flags);
}

async function checkImages(source: string, flags: CheckFlags): Promise<void> {
  const { lq, scale, filenameTmpl } = flags;
  if (lq === undefined && (scale !== undefined || filenameTmpl !== undefined)) {
    throw new LimpidError('--scale and --filename-tmpl describe pairs, so they need --lq.');
  }
  if (filenameTmpl?.includes('{}') === false) {
    throw new LimpidError('--filename-tmpl needs {} where the name goes, as in "{}x4".');
  }

  const sets = [await examine(source), ...(lq === undefined ? [] : [await examine(lq)])];
  const pairing = lq === undefined ? undefined : await examinePairs(sets[0], sets[1], flags);
  const problems = [...sets, pairing].flatMap((part) => part?.problems ?? []);

  reportFailures(problems);
  const lines = [
    ...sets.map(describe),
    ...(pairing?.scale ? [`${countOf(pairing.pairs, 'pair')} at scale ${pairing.scale}`] : []),
    problems.length === 0 ? 'No problems.' : `${countOf(problems.length, 'problem')}.`,
  ];
  const counts = Object.fromEntries(sets.map((set) => [set.source, set.images.length]));
  printResult(flags, { images: counts, ...pairing, problems }, lines.join('\n'));
}

async function examine(source: string): Promise<Examined> {
  const names = await findImages(source);
  const { results, failures } = await surveyImages(source, names, (image, name) => ({
    path: joinUri(source, name),
    width: image.width,
    height: image.height,
    kind: `${image.depth}-bit ${CHANNEL_NAMES[image.channels - 1]}`,
  }));

  const keyCount = lmdbKeys(source)?.length ?? names.length;
  if (keyCount !== names.length) {
    failures.push(
      `${source} has ${countOf(keyCount, 'key')}, but lists ${names.length} in meta_info.txt.`,
    );
  }
  return { source, images: results, problems: failures };
}

/** Pairs the images by the rules of the training datasets. */
async function examinePairs(
  gt: Examined,
  lq: Examined,
  flags: CheckFlags,
): Promise<{ pairs: number; scale?: number; problems: string[] }> {
  const sizeOf = new Map([...gt.images, ...lq.images].map((image) => [image.path, image]));
  try {
    const folders = [{ root: gt.source }, { root: lq.source, template: flags.filenameTmpl }];
    const groups = await listImageGroups(folders, { recursive: true });
    const readable = groups.filter(({ paths }) => paths.every((path) => sizeOf.has(path)));
    const [targets, inputs] = [0, 1].map((side) =>
      readable.map(({ paths }) => sizeOf.get(paths[side])!),
    );

    const scale = flags.scale ?? usualScale(inputs, targets);
    checkScale(inputs, targets, scale);
    return { pairs: readable.length, scale, problems: [] };
  } catch (error) {
    if (!(error instanceof LimpidError)) {
      throw error;
    }
    return { pairs: 0, problems: [error.message] };
  }
}

function describe({ source, images }: Examined): string {
  if (images.length === 0) {
    return `${source}: no image can be read`;
  }

  const range = (side: 'width' | 'height'): string => {
    const sorted = images.map((image) => image[side]).sort((a, b) => a - b);
    return [...new Set([sorted[0], sorted.at(-1)])].join(' to ');
  };
  const kinds = [...new Set(images.map(({ kind }) => kind))].join(' and ');
  const sizes = `${range('width')} wide, ${range('height')} high`;
  return `${source}: ${countOf(images.length, 'image')}, ${kinds}, ${sizes}`;
}

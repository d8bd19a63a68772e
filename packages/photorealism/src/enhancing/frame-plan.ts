/** Finds the frames that some arguments name, and the G-buffers and labels of each. */
import { statSync } from 'node:fs';
import { extname, isAbsolute, join, relative, resolve, sep } from 'node:path';

import type { BatchPlan, Failure } from '@limpid/core/inference';
import { fileError, LimpidError } from '@limpid/fileio/base';

import { columnOf, type FrameFiles, parseFileList, stemOf } from '../data/file-list.js';

const LIST = /\.(?:txt|csv)$/i;
const EXTENSIONS = { gbuffers: '.npz', labels: '.png' } as const;

type Partner = keyof typeof EXTENSIONS;

/** For pictures that no file list names: a folder of each, or for one picture the files themselves. */
export type PartnerPlaces = { readonly [Name in Partner]?: string | undefined };

export interface FramePlan extends BatchPlan {
  partnersOf(picture: string): Record<Partner, string>;
}

/** `planPictures` decides where the outputs go. */
export async function planFrames(
  inputs: readonly string[],
  places: PartnerPlaces,
  planPictures: (pictures: string[]) => Promise<BatchPlan>,
): Promise<FramePlan> {
  const lists = inputs.filter((input) => LIST.test(input));
  const others = inputs.filter((input) => !LIST.test(input));
  checkPlaces(places, others);

  const { listed, failed } = await readLists(lists);
  if (listed.size === 0 && others.length === 0) {
    throw new LimpidError(failed[0]?.error ?? 'name a file list, or some pictures.');
  }
  const plan = await planPictures([...listed.keys(), ...others]);
  const unlisted = plan.jobs.filter(({ input }) => !listed.has(resolve(input)));

  const find = (partner: Partner, picture: string): string => {
    const place = places[partner]!;
    return kindOf(place) === 'file' ? place : findPartner(partner, place, picture, others);
  };
  for (const place of [places.gbuffers, places.labels]) {
    if (place !== undefined && kindOf(place) === 'file' && unlisted.length > 1) {
      throw new LimpidError(`${place} is one file, and ${unlisted.length} pictures need a folder.`);
    }
  }

  return {
    ...plan,
    failed: [...failed, ...plan.failed],
    isSingle: plan.isSingle && lists.length === 0,
    partnersOf(picture) {
      const row = listed.get(resolve(picture));
      return row
        ? { gbuffers: columnOf(row, 'gbuffers'), labels: columnOf(row, 'trueLabels') }
        : { gbuffers: find('gbuffers', picture), labels: find('labels', picture) };
    },
  };
}

function checkPlaces({ gbuffers, labels }: PartnerPlaces, pictures: readonly string[]): void {
  if (pictures.length > 0 && (gbuffers === undefined || labels === undefined)) {
    throw new LimpidError(
      `${pictures[0]} needs its G-buffers and labels. Give both --gbuffers and --labels, or a file list that names them.`,
    );
  }
  if (pictures.length === 0 && (gbuffers ?? labels) !== undefined) {
    throw new LimpidError('a file list names its own G-buffers and labels. Give no others.');
  }
  for (const place of [gbuffers, labels].filter((each) => each !== undefined)) {
    try {
      statSync(place);
    } catch (cause) {
      throw fileError('read', place, cause);
    }
  }
}

async function readLists(
  lists: readonly string[],
): Promise<{ listed: Map<string, FrameFiles>; failed: Failure[] }> {
  const listed = new Map<string, FrameFiles>();
  const failed: Failure[] = [];

  for (const list of lists) {
    for (const row of await parseFileList(list, ['gbuffers', 'trueLabels'])) {
      if (kindOf(row.picture) === 'file') {
        listed.set(resolve(row.picture), row);
      } else {
        const error = `${list}:${row.line}: there is no picture at ${row.picture || 'its start'}.`;
        failed.push({ input: row.picture, error });
      }
    }
  }
  return { listed, failed };
}

/** It looks where the picture's own subfolder would be, and then at the top of the folder. */
function findPartner(
  partner: Partner,
  folder: string,
  picture: string,
  roots: readonly string[],
): string {
  const bare = picture.slice(0, picture.length - extname(picture).length);
  const mirrored = roots
    .filter((root) => kindOf(root) === 'folder')
    .map((root) => relative(root, bare))
    .filter((name) => name.split(sep)[0] !== '..' && !isAbsolute(name));

  const paths = [...mirrored, stemOf(picture)].map((name) =>
    join(folder, name + EXTENSIONS[partner]),
  );
  return paths.find((path) => kindOf(path) === 'file') ?? paths[0];
}

function kindOf(path: string): 'file' | 'folder' | undefined {
  try {
    return statSync(path).isDirectory() ? 'folder' : 'file';
  } catch {
    return undefined;
  }
}

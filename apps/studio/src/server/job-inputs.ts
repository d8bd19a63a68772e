import { LimpidError } from '@limpid/fileio/base';

import { checkPixels } from '../worker/pixel-limit.js';
import type { JobRequest, StoredFile } from './api.js';
import type { Entry, FileStore } from './file-store.js';

const FIELD_KINDS = {
  image: 'image',
  first: 'image',
  video: 'video',
  second: 'image',
  mask: 'image',
  cutOut: 'image',
} as const;

type Field = keyof typeof FIELD_KINDS;
type Picture = StoredFile & { readonly width: number; readonly height: number };

/**
 * The files that a request names, with the one that names its result first. It refuses what can be
 * told from their sizes, so that a client need not wait its turn to hear of it.
 */
export function inputsOf(request: JobRequest, store: FileStore, mostPixels: number): Entry[] {
  const ids = request as Partial<Record<Field, string>>;
  const pictures: Partial<Record<Field, Picture>> = {};
  const entries: Entry[] = [];

  for (const field of Object.keys(FIELD_KINDS) as Field[]) {
    const id = ids[field];
    if (id !== undefined) {
      const entry = store.get(id);
      const { name, kind } = entry.file;
      if (kind !== FIELD_KINDS[field]) {
        throw new LimpidError(
          `${field}: ${name} is of the kind ${kind}, not ${FIELD_KINDS[field]}`,
        );
      }
      pictures[field] = entry.file as Picture;
      checkPixels(name, pictures[field], mostPixels);
      entries.push(entry);
    }
  }

  checkFit(request, pictures);
  return entries;
}

function checkFit(request: JobRequest, pictures: Partial<Record<Field, Picture>>): void {
  const { image, mask, cutOut, first, second } = pictures;
  if (request.task === 'harmonize' && !mask === !cutOut) {
    throw new LimpidError('harmonize needs either a mask or a cutOut, and not both');
  }
  if (image && mask) {
    checkSameSize(image, mask, "A mask must have its image's size.");
  }
  if (first && second) {
    checkSameSize(first, second, 'Flow needs two frames of one size.');
  }
  if (image && 'region' in request && request.region) {
    const { left, top, width, height } = request.region;
    if (left + width > image.width || top + height > image.height) {
      throw new LimpidError(
        `a region of ${width} × ${height} at ${left},${top} does not fit in ${spell(image)}`,
      );
    }
  }
}

function checkSameSize(one: Picture, other: Picture, rule: string): void {
  if (one.width !== other.width || one.height !== other.height) {
    throw new LimpidError(`${spell(one)} and ${spell(other)} differ in size. ${rule}`);
  }
}

function spell({ name, width, height }: Picture): string {
  return `${name} (${width} × ${height})`;
}

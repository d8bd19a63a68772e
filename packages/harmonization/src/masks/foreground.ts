import { type PixelArray, whiteLevel } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';
import { type Image, type ImageSource, readImage } from '@limpid/fileio/image';

import { EDGES, type Edges } from '../inference/modes.js';
import type { Box } from '../networks/lattice.js';
import { pasteCutOut, type Position } from './cut-out.js';
import { HARD_MASK_LEVEL } from './hard-mask.js';
import { checkMaskSize, maskOf } from './mask.js';

/** What to recolour. Give either `mask` or `cutOut`. */
export interface ForegroundOptions {
  /** Of the image's size: white, or opaque, where the pasted part is. */
  mask?: ImageSource;
  /** A picture with alpha, to paste onto the image first. */
  cutOut?: ImageSource;
  /** Where the cut-out goes. By default, in the middle. */
  position?: Position;
  /**
   * `hard` recolours a pixel fully where its mask is above 100 of 255, and leaves the others.
   * `soft` recolours each by its mask's value. By default a mask is hard and a cut-out soft.
   */
  edges?: Edges;
}

/** The part of a composite that may change. */
export class Foreground {
  readonly mask: PixelArray;
  readonly edges: Edges;
  /** A pixel belongs to it where the mask is above this value. */
  readonly floor: number;

  constructor(mask: PixelArray, edges: Edges) {
    this.mask = mask;
    this.edges = edges;
    this.floor = edges === 'hard' ? Math.fround(HARD_MASK_LEVEL * whiteLevel(mask.data)) : 0;
  }

  /** The smallest box that holds all of it that lies in `box`, if any does. */
  extentIn(box: Box): Box | undefined {
    const { floor, mask } = this;
    const { data, shape } = mask;
    const end = box.left + box.width;
    let [top, bottom, left, right] = [-1, -1, end, box.left];

    for (let y = box.top; y < box.top + box.height; y++) {
      const row = y * shape[1];
      let first = box.left;
      while (first < end && data[row + first] <= floor) {
        first++;
      }
      if (first < end) {
        let last = end - 1;
        while (last > right && data[row + last] <= floor) {
          last--;
        }
        [top, bottom] = [top < 0 ? y : top, y];
        [left, right] = [Math.min(left, first), Math.max(right, last)];
      }
    }
    return top < 0 ? undefined : { top, left, height: bottom - top + 1, width: right - left + 1 };
  }

  get isEmpty(): boolean {
    const [height, width] = this.mask.shape;
    return this.extentIn({ top: 0, left: 0, height, width }) === undefined;
  }
}

export interface Subject {
  readonly image: Image;
  readonly foreground: Foreground;
}

export function checkForeground({ mask, cutOut, position, edges }: ForegroundOptions): void {
  if ((mask === undefined) === (cutOut === undefined)) {
    throw new LimpidError(
      `harmonizing needs either a mask or a cut-out, and was given ${mask === undefined ? 'neither' : 'both'}`,
    );
  }
  if (position !== undefined && cutOut === undefined) {
    throw new LimpidError('a position is for a cut-out. With a mask, leave it out.');
  }
  if (edges !== undefined && !EDGES.includes(edges)) {
    throw new LimpidError(`edges must be ${EDGES.join(' or ')}, not ${edges}`);
  }
}

/** Reads a composite with its mask, or makes both from a background and a cut-out. */
export async function readSubject(
  input: ImageSource,
  options: ForegroundOptions = {},
): Promise<Subject> {
  checkForeground(options);
  const { mask, cutOut, position, edges } = options;
  const given = await readImage(input);

  if (cutOut !== undefined) {
    const pasted = pasteCutOut(given, await readImage(cutOut, 'the cut-out'), position);
    return { image: pasted.image, foreground: new Foreground(pasted.mask, edges ?? 'soft') };
  }

  const picture = await readImage(mask!, 'the mask');
  checkMaskSize(picture, given, typeof mask === 'string' ? `the mask ${mask}` : 'the mask');
  return { image: given, foreground: new Foreground(maskOf(picture), edges ?? 'hard') };
}

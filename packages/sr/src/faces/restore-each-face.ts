import { setImmediate as nextTurn } from 'node:timers/promises';

import { bleedColours, type Progress } from '@limpid/core/inference';
import { allocateRaster, Image } from '@limpid/fileio/image';

import type { PartBoxes } from '../networks/dfdnet/parts.js';
import { alignmentOf, type Landmarks, partBoxes } from './alignment.js';
import { cutFace, pasteFace } from './compositing.js';

export interface FaceWork {
  readonly faces: readonly Landmarks[];
  /** Turns one aligned face into a better one. */
  readonly restore: (face: Float32Array, boxes: PartBoxes) => Promise<Float32Array>;
  /** The photo at any size, to paste the faces onto a copy of. By default, the photo itself. */
  readonly background?: Image;
  readonly signal?: AbortSignal;
  /** Called after each face. */
  readonly onProgress?: (progress: Progress) => void;
}

/** Aligns, restores and pastes back each face of a photo. */
export async function restoreEachFace(photo: Image, work: FaceWork): Promise<Image> {
  const { faces, restore, background = photo, signal, onProgress } = work;
  const source = photo.hasAlpha ? bleedColours(photo, false) : photo;
  const alignments = faces.map(alignmentOf);
  const canvas = copyOf(background);

  for (const [index, alignment] of alignments.entries()) {
    // A face blocks the thread, so this is when timers, requests and Ctrl-C get their turn.
    await nextTurn();
    signal?.throwIfAborted();

    const boxes = partBoxes(faces[index].map((point) => alignment.apply(point)));
    const restored = await restore(cutFace(source, alignment), boxes);
    pasteFace(canvas, restored, { photo, alignment, earlier: alignments.slice(0, index) });
    onProgress?.({ done: index + 1, total: faces.length });
  }
  return canvas;
}

function copyOf(image: Image): Image {
  const raster = allocateRaster(image, image.channels, image.depth);
  raster.data.set(image.data);
  return new Image({ ...raster, metadata: image.metadata });
}

/**
 * Draws a view with little memory, at any size. The networks take a chunk of rows at a time. A pixel
 * reads the spatial features wherever its flows point, so those are kept for a band of rows, and for
 * the rows round it that its flows reach.
 */
import { concat, dispose, max, min, type Tensor4D, tidy } from '@limpid/ops';

import type { Canvas, Rows } from './canvas.js';
import type { ImplicitDecoder, View } from './implicit-decoder.js';
import type { Steps } from './steps.js';

export interface Chunking {
  /** How many pixels go through a network at once. */
  readonly chunk: number;
  /** How many pixels' features are held at once, besides those that motion reaches. */
  readonly band: number;
}

/** A chunk's widest layer takes 4 MB, and a band's features 64 MB. */
export const CHUNKING: Chunking = { chunk: 2 ** 12, band: 2 ** 18 };

export function* drawInBands(
  decoder: ImplicitDecoder,
  view: View,
  { chunk, band }: Chunking,
): Steps<Tensor4D> {
  const { canvas } = view;
  const drawn: Tensor4D[] = [];
  try {
    for (const rows of canvas.divide({ start: 0, end: canvas.height }, band)) {
      drawn.push(yield* drawBand(decoder, view, rows, chunk));
    }
    return concat(drawn, 1);
  } finally {
    dispose(drawn);
  }
}

function* drawBand(
  decoder: ImplicitDecoder,
  view: View,
  band: Rows,
  chunk: number,
): Steps<Tensor4D> {
  const { canvas } = view;
  const chunks = canvas.divide(band, chunk);
  const pieces: Tensor4D[] = [];
  const grids: Tensor4D[][] = [];
  const colours: Tensor4D[] = [];
  let features: Tensor4D | undefined;

  try {
    for (const rows of chunks) {
      const piece = decoder.detail(view, rows);
      pieces.push(piece);
      grids.push(decoder.grids(view, { rows, features: piece }));
      yield;
    }

    const reach = reachOf(grids.flat(), band, canvas);
    for (const rows of canvas.divide({ start: reach.start, end: band.start }, chunk).reverse()) {
      pieces.unshift(decoder.detail(view, rows));
      yield;
    }
    for (const rows of canvas.divide({ start: band.end, end: reach.end }, chunk)) {
      pieces.push(decoder.detail(view, rows));
      yield;
    }
    features = concat(pieces, 1);
    dispose(pieces);

    for (const [index, rows] of chunks.entries()) {
      colours.push(decoder.colours(view, rows, grids[index], { rows: reach, features }));
      yield;
    }
    return concat(colours, 1);
  } finally {
    dispose(pieces, grids, colours, features);
  }
}

/** The band, with the rows that its grids point at. */
function reachOf(grids: readonly Tensor4D[], band: Rows, canvas: Canvas): Rows {
  const [lowest, highest] = tidy(() => {
    const all = concat(grids, 1);
    return [min, max].map((extreme) => extreme(all, [0, 1, 2]).dataSync()[1]);
  });
  // A flow that is not a number spoils the result whichever rows are there.
  if (Number.isNaN(lowest + highest)) {
    return band;
  }
  const { start, end } = canvas.rowsBetween(lowest, highest);
  return { start: Math.min(start, band.start), end: Math.max(end, band.end) };
}

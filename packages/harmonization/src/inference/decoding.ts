/** Decodes a picture a piece at a time, so that memory does not grow with its size. */
import type { PixelArray } from '@limpid/core/contracts';
import { resize } from '@limpid/core/pixels';
import { concat, dispose, slice, tensor, type Tensor4D, tidy } from '@limpid/ops';

import { type Composite, resizeComposite } from '../networks/composite.js';
import type { INRDecoder, Patch, Prediction } from '../networks/decoder/inr-decoder.js';
import { scrambledRows, toPlanes } from '../networks/decoder/scrambled-hand-over.js';
import {
  type Box,
  cropLattices,
  type Lattice,
  latticeOf,
  type Size,
  sizeOfLattice,
} from '../networks/lattice.js';
import { type HINetSettings, overviewFilter } from '../networks/options.js';
import { readColours, readMask } from './canvas.js';
import { cutAxis } from './chunks.js';
import { planTiles, type Tile } from './tile-plan.js';

/** A composite and its mask, of any depth. */
export interface Picture {
  readonly image: PixelArray;
  readonly mask: PixelArray;
}

export interface Decoding {
  readonly decoder: INRDecoder;
  readonly prediction: Prediction;
  readonly picture: Picture;
  /** A piece has at most about the square of this many pixels. */
  readonly chunk: number;
  /** The part of a box that is worth decoding, if any is. */
  wanted(box: Box): Box | undefined;
}

export interface Piece<Colours = Tensor4D> {
  readonly box: Box;
  /** RGB from −1 to 1. A tensor is the receiver's to dispose. */
  readonly colours: Colours;
  /** How much of the work is done with it, from 0 to 1. */
  readonly progress: number;
}

/** The copy that the encoder sees. */
export function overviewOf({ image, mask }: Picture, settings: HINetSettings): Composite {
  const size = { height: settings.baseSize, width: settings.baseSize };
  const options = { filter: overviewFilter(settings) };
  const small = { image: resize(image, size, options), mask: resize(mask, size, options) };
  return compositeAt(small, { top: 0, left: 0, ...size });
}

/** Full-resolution mode. Pixels are independent, so the size of the pieces changes nothing. */
export function* decodePixelwise(job: Decoding): Generator<Piece, void, void> {
  const { decoder, prediction, picture, chunk } = job;
  const lattice = latticeOf(sizeOf(picture));
  const coarseFirst = prediction.cells.toReversed();
  const [rows, columns] = [lattice.rows, lattice.columns].map((coordinates, axis) => {
    const grids = coarseFirst.map(({ shape }) => shape[axis + 1]);
    return cutAxis(coordinates, grids, chunk);
  });

  const boxes = rows.flatMap(({ start: top, length: height }) =>
    columns.flatMap(
      ({ start, length }) => job.wanted({ top, height, left: start, width: length }) ?? [],
    ),
  );
  for (const [index, box] of boxes.entries()) {
    const colours = tidy(() => {
      const patch = { ...compositeAt(picture, box), lattices: [lattice], box };
      const features = decoder.pixelwiseFeaturesOf(prediction, patch);
      return decoder.coloursOf(prediction, features, patch.image);
    });
    yield { box, colours, progress: (index + 1) / boxes.length };
  }
}

/** The original's tiles, each with the scrambled hand-over. Their size changes the result. */
export function* decodeTiles(job: Decoding, splits: number): Generator<Piece, void, void> {
  const { side, padded, tiles } = planTiles(sizeOf(job.picture), splits);
  const wanted = tiles.filter(({ owned }) => job.wanted(owned));

  for (const [index, tile] of wanted.entries()) {
    for (const piece of decodeTile(job, tile, cropLattices(padded, side, tile.crops))) {
      yield { ...piece, progress: (index + piece.progress) / wanted.length };
    }
  }
}

function* decodeTile(job: Decoding, tile: Tile, lattices: Lattice[]): Generator<Piece, void, void> {
  const { decoder, prediction } = job;
  const { origin, owned } = tile;
  const [top, left] = origin;
  const boxes = bandsOf(job, lattices[0], 0).flatMap((band) => {
    const height = Math.min(band.height, owned.height - band.top);
    return job.wanted({ ...owned, top: top + band.top, height }) ?? [];
  });

  const pixels = compositeAt(job.picture, { top, left, ...sizeOfLattice(lattices[0]) });
  let half: Tensor4D | undefined;
  try {
    // The scramble spreads each coarse pixel over the whole tile, so those levels are always whole.
    half = tidy(() => decodeLevel(job, pixels, lattices, 1, decodeLevel(job, pixels, lattices, 2)));

    for (const [index, box] of boxes.entries()) {
      const colours = tidy(() => {
        const within = { ...box, top: box.top - top, left: box.left - left };
        const patch = patchOf(pixels, lattices[0], within);
        const handed = handedTo(half!, lattices[0], within);
        const features = decoder.featuresOf(prediction, 0, patch, handed);
        return decoder.coloursOf(prediction, features, patch.image);
      });
      yield { box, colours, progress: (index + 1) / boxes.length };
    }
  } finally {
    dispose(pixels, half);
  }
}

/** All of a coarse level of a tile, as the planes that the next level reads. */
function decodeLevel(
  job: Decoding,
  tile: Composite,
  lattices: Lattice[],
  level: number,
  before?: Tensor4D,
): Tensor4D {
  const lattice = lattices[level];

  return tidy(() => {
    const small = resizeComposite(tile, sizeOfLattice(lattice));
    const bands = bandsOf(job, lattice, level).map((box) =>
      tidy(() => {
        const handed = before && handedTo(before, lattice, box);
        const features = job.decoder.featuresOf(
          job.prediction,
          level,
          patchOf(small, lattice, box),
          handed,
        );
        return toPlanes(features, sizeOfLattice(lattices[level - 1]));
      }),
    );
    return concat(bands, 2);
  });
}

function patchOf({ image, mask }: Composite, level: Lattice, box: Box): Patch {
  const cut = (x: Tensor4D): Tensor4D =>
    slice(x, [0, box.top, box.left, 0], [1, box.height, box.width, x.shape[3]]);
  return { image: cut(image), mask: cut(mask), lattices: [level], box };
}

function bandsOf({ prediction, chunk }: Decoding, lattice: Lattice, level: number): Box[] {
  const { width } = sizeOfLattice(lattice);
  const most = Math.max(Math.floor(chunk ** 2 / width), 1);
  const spans = cutAxis(lattice.rows, [prediction.cells[level].shape[1]], most);
  return spans.map(({ start, length }) => ({ top: start, left: 0, height: length, width }));
}

function handedTo(planes: Tensor4D, level: Lattice, box: Box): Tensor4D {
  const rows = scrambledRows(planes, sizeOfLattice(level), box.top, box.height);
  return box.width === rows.shape[2]
    ? rows
    : slice(rows, [0, 0, box.left, 0], rows.shape.with(2, box.width));
}

function compositeAt({ image, mask }: Picture, box: Box): Composite {
  return {
    image: tensor(readColours(image, box), [1, box.height, box.width, 3]),
    mask: tensor(readMask(mask, box), [1, box.height, box.width, 1]),
  };
}

function sizeOf({ image: { shape } }: Picture): Size {
  return { height: shape[0], width: shape[1] };
}

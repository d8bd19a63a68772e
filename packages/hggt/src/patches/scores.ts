// Patches overlap, so an image is cut into cells along all their edges. Each pixel is summed once,
// into its cell, and a patch adds up its cells.
import type { Corner } from './grid.js';

/** The squares of this many levels still add up within 31 bits. */
const WIDEST_CELL = 2 ** 15;

/** 8-bit RGB, row by row. */
export interface RgbPixels {
  readonly width: number;
  readonly height: number;
  readonly data: Uint8Array;
}

/** How much detail a patch has. */
export interface PatchScore {
  /** The standard deviation of its grey levels. */
  readonly std: number;
  /** The variance of their Laplacian, with negative responses counted as 0. */
  readonly laplacianVariance: number;
}

export interface DetailThresholds {
  readonly minStd: number;
  readonly minLaplacian: number;
}

interface Sums {
  grey: number;
  greySquares: number;
  edge: number;
  edgeSquares: number;
}

interface Window {
  readonly top: number;
  readonly left: number;
  readonly height: number;
  readonly width: number;
}

export function hasDetail(score: PatchScore, thresholds: DetailThresholds): boolean {
  return score.std >= thresholds.minStd && score.laplacianVariance >= thresholds.minLaplacian;
}

/** Scores patches of one size, each as if it were an image of its own. Sides must be at least 3. */
export function scorePatches(
  image: RgbPixels,
  corners: readonly Corner[],
  { width, height }: { width: number; height: number },
): PatchScore[] {
  if (corners.length === 0) {
    return [];
  }
  const patches = corners.map((corner) => ({ ...corner, width, height }));
  const grey = toGrey(image, patches);

  // Only on a patch's rim does the Laplacian depend on where the patch ends.
  const insides = corners.map(({ top, left }) => {
    return { top: top + 1, left: left + 1, height: height - 2, width: width - 2 };
  });
  return sumWindows(grey, image.width, insides).map((sums, index) => {
    addRim(sums, grey, image.width, patches[index]);
    const variance = (sum: number, squares: number): number =>
      Math.max(0, squares - (sum * sum) / (width * height)) / (width * height);
    return {
      std: Math.sqrt(variance(sums.grey, sums.greySquares)),
      laplacianVariance: variance(sums.edge, sums.edgeSquares),
    };
  });
}

/** Pillow's grey, within the box that holds all the patches. */
function toGrey({ width, height, data }: RgbPixels, patches: readonly Window[]): Uint8Array {
  const [rows, columns] = edgesOf(patches);
  const grey = new Uint8Array(width * height);
  for (let y = rows[0]; y < rows[rows.length - 1]; y++) {
    greyRun(data, grey, y * width + columns[0], y * width + columns[columns.length - 1]);
  }
  return grey;
}

function greyRun(rgb: Uint8Array, grey: Uint8Array, start: number, end: number): void {
  for (let pixel = start, at = 3 * start; pixel < end; pixel++, at += 3) {
    grey[pixel] = (19595 * rgb[at] + 38470 * rgb[at + 1] + 7471 * rgb[at + 2] + 32768) >> 16;
  }
}

/** The rows and the columns at which any window starts or ends, in order. */
function edgesOf(windows: readonly Window[]): [rows: number[], columns: number[]] {
  const ordered = (edges: number[]): number[] => [...new Set(edges)].sort((a, b) => a - b);
  return [
    ordered(windows.flatMap(({ top, height }) => [top, top + height])),
    ordered(windows.flatMap(({ left, width }) => [left, left + width])),
  ];
}

function sumWindows(grey: Uint8Array, stride: number, windows: readonly Window[]): Sums[] {
  const totals = windows.map(() => ({ grey: 0, greySquares: 0, edge: 0, edgeSquares: 0 }));
  const [rows] = edgesOf(windows);

  for (let band = 1; band < rows.length; band++) {
    const [top, bottom] = [rows[band - 1], rows[band]];
    const crossing = [...windows.keys()].filter(
      (index) => windows[index].top <= top && windows[index].top + windows[index].height >= bottom,
    );
    const [, columns] = edgesOf(crossing.map((index) => windows[index]));

    for (let cell = 1; cell < columns.length; cell++) {
      const [left, right] = [columns[cell - 1], columns[cell]];
      const owners = crossing.filter(
        (index) =>
          windows[index].left <= left && windows[index].left + windows[index].width >= right,
      );
      const sums = { grey: 0, greySquares: 0, edge: 0, edgeSquares: 0 };
      for (let y = top; y < bottom && owners.length > 0; y++) {
        for (let x = left; x < right; x += WIDEST_CELL) {
          addRun(sums, grey, stride, y * stride + x, y * stride + Math.min(right, x + WIDEST_CELL));
        }
      }
      for (const index of owners) {
        totals[index].grey += sums.grey;
        totals[index].greySquares += sums.greySquares;
        totals[index].edge += sums.edge;
        totals[index].edgeSquares += sums.edgeSquares;
      }
    }
  }
  return totals;
}

function addRun(sums: Sums, grey: Uint8Array, stride: number, start: number, end: number): void {
  let [levels, levelSquares, edges, edgeSquares] = [0, 0, 0, 0];
  let before = grey[start - 1];
  let level = grey[start];

  for (let at = start; at < end; at++) {
    const after = grey[at + 1];
    const edge = saturate(before + after + grey[at - stride] + grey[at + stride] - 4 * level);
    levels = (levels + level) | 0;
    levelSquares = (levelSquares + Math.imul(level, level)) | 0;
    edges = (edges + edge) | 0;
    edgeSquares = (edgeSquares + Math.imul(edge, edge)) | 0;
    before = level;
    level = after;
  }
  sums.grey += levels;
  sums.greySquares += levelSquares;
  sums.edge += edges;
  sums.edgeSquares += edgeSquares;
}

/** Clamps to 0–255 with no branch, as the sign of a response cannot be predicted. */
function saturate(value: number): number {
  return ((value & ~(value >> 31)) | ((255 - value) >> 31)) & 255;
}

/** The outermost pixels, whose missing neighbours are their mirror images. */
function addRim(sums: Sums, grey: Uint8Array, stride: number, patch: Window): void {
  const { top, left, height, width } = patch;
  for (let y = 0; y < height; y++) {
    const up = y === 0 ? stride : -stride;
    const down = y === height - 1 ? -stride : stride;
    const step = y === 0 || y === height - 1 ? 1 : width - 1;

    for (let x = 0; x < width; x += step) {
      const at = (top + y) * stride + left + x;
      const across = grey[x === 0 ? at + 1 : at - 1] + grey[x === width - 1 ? at - 1 : at + 1];
      const edge = saturate(across + grey[at + up] + grey[at + down] - 4 * grey[at]);
      sums.grey += grey[at];
      sums.greySquares += grey[at] * grey[at];
      sums.edge += edge;
      sums.edgeSquares += edge * edge;
    }
  }
}

/** The code that a search starts from. */
import { LimpidError } from '@limpid/fileio/base';
import { readCheckpoint, toFloat32 } from '@limpid/fileio/checkpoint';
import { gaussianBlur } from '@limpid/losses';
import {
  formatShape,
  narrow,
  Random,
  tensor,
  type Tensor4D,
  tidy,
  toChannelsLast,
  type Variable,
  variable,
} from '@limpid/ops';

import { extractCode, extractionSide } from '../blur/any-size.js';
import { CODE_CELL, type KernelSpace } from '../networks/kernel-space.js';

const SIGMA = 1.5;
const MARGIN = 5;
const RECTANGLES = 600;
const LONGEST_RECTANGLE = 48;

/** The stored code at `path`, or else the code of a mild, round blur. It is the caller's to dispose. */
export async function loadStartCode(space: KernelSpace, path?: string): Promise<Variable> {
  const make = path === undefined ? () => mildBlur(space) : await readStored(space, path);
  return tidy(() => variable(make(), { trainable: false }));
}

async function readStored({ kernelDim }: KernelSpace, path: string): Promise<() => Tensor4D> {
  const tensors = [...(await readCheckpoint(path)).tensors.values()];
  const shape = tensors.length === 1 ? tensors[0].shape : [];
  if (shape.length !== 4 || shape[0] !== 1 || shape[1] !== kernelDim || shape.includes(0)) {
    const found =
      tensors.length === 1 ? `one of ${formatShape(shape)}` : `${tensors.length} tensors`;
    throw new LimpidError(
      `${path}: a warm-up code for this model is one tensor of [1, ${kernelDim}, rows, columns], ` +
        `and the file has ${found}. Use the model that it was made with, or leave it out.`,
    );
  }

  const values = toFloat32(tensors[0]);
  if (!values.every(Number.isFinite)) {
    throw new LimpidError(`${path}: the warm-up code has values that are not finite`);
  }
  return () => toChannelsLast(tensor(values, shape) as Tensor4D);
}

/** Any kernel space can encode a made-up pair, so none needs a stored code. */
function mildBlur(space: KernelSpace): Tensor4D {
  const side = extractionSide(space, CODE_CELL);
  const sharp = rectangles(side + 2 * MARGIN);
  const blurry = gaussianBlur(sharp, { kernelSize: 2 * MARGIN + 1, sigma: SIGMA });
  const inner = (x: Tensor4D): Tensor4D => narrow(narrow(x, 1, MARGIN, side), 2, MARGIN, side);
  return extractCode(space, inner(sharp), inner(blurry)).mean;
}

/** Overlapping rectangles, which have edges at every scale, as a photo has. */
function rectangles(side: number): Tensor4D {
  const random = new Random('start code');
  const values = new Float32Array(side * side * 3).fill(0.5);
  for (let count = 0; count < RECTANGLES; count++) {
    const [top, left] = [0, 1].map(() => random.integer(0, side - 1));
    const [height, width] = [0, 1].map(() => Math.ceil(LONGEST_RECTANGLE ** random.uniform()));
    const brightness = random.uniform(0.15, 0.85);
    const colour = [0, 1, 2].map(() => brightness + random.uniform(-0.1, 0.1));
    for (let y = top; y < Math.min(side, top + height); y++) {
      for (let x = left; x < Math.min(side, left + width); x++) {
        values.set(colour, (y * side + x) * 3);
      }
    }
  }
  return tensor(values, [1, side, side, 3]);
}

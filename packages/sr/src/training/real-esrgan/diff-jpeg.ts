/** The lossy steps of JPEG as tensor operations (Shin and Song, 2017), with BasicSR's quirks. */
import {
  add,
  avgPool2d,
  clamp,
  concat,
  div,
  interpolate,
  matMul,
  mul,
  narrow,
  pad,
  permute,
  reshape,
  round,
  slice,
  square,
  sub,
  type Tensor,
  tensor,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

const BLOCK = 8;
const AREA = BLOCK ** 2;
const WHITE = 255;
const MID_LEVEL = 128;
/** Upstream divides by zero at quality 100. Steps this fine lose nothing. */
const LEAST_FACTOR = 1e-4;

const TO_YCBCR = [
  [0.299, 0.587, 0.114],
  [-0.168736, -0.331264, 0.5],
  [0.5, -0.418688, -0.081312],
].flat();
const TO_RGB = [
  [1, 0, 1.402],
  [1, -0.344136, -0.714136],
  [1, 1.772, 0],
].flat();

/** The table of the JPEG standard's annex K, transposed as the released models saw it. */
const LUMA_STEPS = [
  [16, 12, 14, 14, 18, 24, 49, 72],
  [11, 12, 13, 17, 22, 35, 64, 92],
  [10, 14, 16, 22, 37, 55, 78, 95],
  [16, 19, 24, 29, 56, 64, 87, 98],
  [24, 26, 40, 51, 68, 81, 103, 112],
  [40, 58, 57, 87, 109, 104, 121, 100],
  [51, 60, 69, 80, 103, 113, 120, 103],
  [61, 55, 56, 62, 77, 92, 101, 99],
].flat();
const CHROMA_STEPS = [
  [17, 18, 24, 47, 99, 99, 99, 99],
  [18, 21, 26, 66, 99, 99, 99, 99],
  [24, 26, 56, 99, 99, 99, 99, 99],
  [47, 66, 99, 99, 99, 99, 99, 99],
  new Array<number>(AREA / 2).fill(99),
].flat();

/** The orthonormal 8×8 cosine transform, with a row for each pair of frequencies. */
const COSINES = Array.from({ length: AREA ** 2 }, (_, i) => {
  const [v, u, y, x] = [3, 2, 1, 0].map((digit) => Math.floor(i / BLOCK ** digit) % BLOCK);
  return cosine(v, y) * cosine(u, x);
});

/**
 * Compresses RGB images whose white is 1, each at its own quality from 1 to 100. `differentiable`
 * softens the rounding, so that gradients pass.
 */
export function diffJpeg(
  images: Tensor4D,
  qualities: readonly number[],
  { differentiable = false } = {},
): Tensor4D {
  const [count, height, width, channels] = images.shape;
  if (channels !== 3 || qualities.length !== count) {
    throw new RangeError('diffJpeg needs RGB images, and a quality for each');
  }

  const stepsOf = (table: readonly number[]): Tensor => {
    const steps = qualities.flatMap((quality) => table.map((step) => step * factorOf(quality)));
    return tensor(steps, [count, 1, AREA]);
  };
  const rounding = differentiable ? softRound : round;

  return tidy(() => {
    const padded = pad(images, [0, shortfall(width), 0, shortfall(height)]);
    const ycbcr = mixChannels(mul(padded, WHITE), TO_YCBCR);
    const luma = sub(narrow(ycbcr, 3, 0, 1), MID_LEVEL);
    const chroma = avgPool2d(narrow(ycbcr, 3, 1, 2), 2);

    const decoded = concat([
      add(quantise(luma, stepsOf(LUMA_STEPS), rounding), MID_LEVEL),
      interpolate(quantise(chroma, stepsOf(CHROMA_STEPS), rounding), { scale: 2 }),
    ]);
    const rgb = clamp(div(mixChannels(decoded, TO_RGB), WHITE), 0, 1);
    return slice(rgb, [0, 0, 0, 0], images.shape);
  });
}

/** Rounds each block's frequencies to multiples of `steps`. */
function quantise(planes: Tensor4D, steps: Tensor, rounding: (x: Tensor) => Tensor): Tensor4D {
  const [count, height, width, channels] = planes.shape;
  const [rows, columns] = [(count * height) / BLOCK, width / BLOCK];

  return tidy(() => {
    const basis = tensor(COSINES, [AREA, AREA]);
    const blocks = permute(
      reshape(planes, [rows, BLOCK, columns, BLOCK, channels]),
      [0, 2, 4, 1, 3],
    );
    const spectra = matMul<Tensor>(reshape(blocks, [count, -1, AREA]), basis, { transposeB: true });
    const restored = matMul(mul(rounding(div(spectra, steps)), steps), basis);
    return reshape(permute(reshape(restored, blocks.shape), [0, 3, 1, 4, 2]), planes.shape);
  });
}

function softRound(x: Tensor): Tensor {
  const nearest = round(x);
  const rest = sub(x, nearest);
  return add(nearest, mul(square(rest), rest));
}

function mixChannels(images: Tensor4D, matrix: readonly number[]): Tensor4D {
  return matMul(images, tensor(matrix, [3, 3]), { transposeB: true });
}

function factorOf(quality: number): number {
  return quality < 50 ? 50 / quality : Math.max(2 - quality / 50, LEAST_FACTOR);
}

/** Colour has half the resolution, so a side must hold a whole number of pairs of blocks. */
function shortfall(side: number): number {
  return Math.ceil(side / (2 * BLOCK)) * 2 * BLOCK - side;
}

function cosine(frequency: number, position: number): number {
  const gain = Math.sqrt((frequency === 0 ? 1 : 2) / BLOCK);
  return gain * Math.cos((Math.PI * (position + 0.5) * frequency) / BLOCK);
}

import {
  clamp,
  detach,
  floor,
  indexSelect,
  lerp,
  matMul,
  minimum,
  mul,
  narrow,
  permute,
  reshape,
  split,
  sub,
  takeRows,
  tensor,
  type Tensor,
  type Tensor3D,
  type Tensor4D,
  type Tensor5D,
  tidy,
} from '@limpid/ops';

const CORNERS = 8;

/**
 * Looks each picture up in its own LUT, trilinearly. `lut` is `[batch, output channel, red, green,
 * blue]`. Colours run from 0 to 1, and those outside read the LUT's border.
 */
export function applyLut(lut: Tensor5D, image: Tensor4D): Tensor4D {
  const [batch, , size] = lut.shape;
  const cubes = size - 1;

  return tidy(() => {
    const position = mul(clamp(reshape(image, [batch, -1, 3]), 0, 1), cubes);
    const corner = minimum(floor(detach(position)), cubes - 1);
    const cube = matMul(corner, tensor([cubes * cubes, cubes, 1], [3, 1]));
    const shares = sub(position, corner);

    // Each step blends the two faces that differ in one channel, and leaves half of the corners.
    let values = takeRows(cornersOfCubes(lut), reshape(cube, [batch, -1]));
    for (let channel = 0; channel < 3; channel++) {
      const [low, high] = split(values, 2);
      values = lerp(low, high, narrow(shares, 2, channel, 1));
    }
    return reshape(values, image.shape);
  });
}

/** A row for each cube between the entries, with the colours of its corners, red slowest. */
function cornersOfCubes(lut: Tensor5D): Tensor3D {
  const [batch, , size] = lut.shape;
  const cubes = size - 1;
  const entries = Array.from({ length: cubes ** 3 * CORNERS }, (_, index) => {
    const [cube, corner] = [Math.floor(index / CORNERS), index % CORNERS];
    const red = Math.floor(cube / cubes ** 2) + (corner >> 2);
    const green = (Math.floor(cube / cubes) % cubes) + ((corner >> 1) & 1);
    const blue = (cube % cubes) + (corner & 1);
    return (red * size + green) * size + blue;
  });

  const colours = permute(reshape(lut, [batch, 3, -1]), [0, 2, 1]);
  return reshape(indexSelect(colours, 1, entries), [batch, -1, CORNERS * 3]);
}

/** The LUT that changes nothing, as `[output channel, red, green, blue]`. */
export function identityLut(size: number): Tensor {
  const values = Float32Array.from({ length: 3 * size ** 3 }, (_, index) => {
    const channel = Math.floor(index / size ** 3);
    return (Math.floor(index / size ** (2 - channel)) % size) / (size - 1);
  });
  return tensor(values, [3, size, size, size]);
}

import {
  reshape,
  takeRows,
  tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
} from '@limpid/ops';

/** Upstream's stand-in for −∞. */
const MASKED = -100;

export interface Grid {
  /** The side of a window. */
  readonly size: number;
  /** How far the windows are moved down and to the right. They wrap round the image. */
  readonly shift: number;
  /** With `false`, tokens that meet only because a window wraps are not kept apart. */
  readonly isMasked?: boolean;
}

/**
 * A division of a batch of images into square windows. Shifting and cutting are one gather, as is
 * their inverse. It holds tensors, so make it inside the forward pass that uses it.
 */
export class Windows {
  readonly mask: Tensor3D | undefined;
  private readonly size: number;
  private readonly image: readonly [batch: number, height: number, width: number];
  private readonly pixelOfToken: Tensor2D;
  private readonly tokenOfPixel: Tensor2D;

  constructor({ shape: [batch, height, width] }: Tensor4D, grid: Grid) {
    const { size, shift, isMasked = true } = grid;
    const pixels = height * width;
    const pixelOfToken = new Float32Array(batch * pixels);
    const tokenOfPixel = new Float32Array(batch * pixels);

    for (const [token, [y, x]] of tokenPlaces(height, width, size).entries()) {
      const pixel = ((y + shift) % height) * width + ((x + shift) % width);
      for (let first = 0; first < batch * pixels; first += pixels) {
        pixelOfToken[first + token] = pixel;
        tokenOfPixel[first + pixel] = token;
      }
    }

    this.mask = isMasked && shift > 0 ? seamMask(height, width, grid) : undefined;
    this.size = size;
    this.image = [batch, height, width];
    this.pixelOfToken = tensor(pixelOfToken, [batch, pixels]);
    this.tokenOfPixel = tensor(tokenOfPixel, [batch, pixels]);
  }

  /** Gives [batch · windows, tokens, channels]. */
  partition(x: Tensor4D): Tensor3D {
    const channels = x.shape[3];
    const tokens = takeRows(reshape(x, [this.image[0], -1, channels]), this.pixelOfToken);
    return reshape(tokens, [-1, this.size ** 2, channels]);
  }

  merge(tokens: Tensor3D): Tensor4D {
    const channels = tokens.shape[2];
    const pixels = takeRows(reshape(tokens, [this.image[0], -1, channels]), this.tokenOfPixel);
    return reshape(pixels, [...this.image, channels]);
  }
}

/** For each shifted window, keeps apart the tokens that meet only because it wraps round the image. */
export function seamMask(height: number, width: number, { size, shift }: Grid): Tensor3D {
  const tokens = size ** 2;
  const regions = tokenPlaces(height, width, size).map(
    ([y, x]) => 2 * Number(y >= height - shift) + Number(x >= width - shift),
  );

  const mask = new Float32Array(regions.length * tokens);
  for (const [query, region] of regions.entries()) {
    const first = query - (query % tokens);
    for (let key = 0; key < tokens; key++) {
      mask[query * tokens + key] = regions[first + key] === region ? 0 : MASKED;
    }
  }
  return tensor(mask, [regions.length / tokens, tokens, tokens]);
}

/** For each query and key in a window, the row of the bias table that their offset has. */
export function relativePositions(size: number): Tensor2D {
  const places = tokenPlaces(size, size, size);
  const rows = places.flatMap(([queryY, queryX]) =>
    places.map(([y, x]) => (queryY - y + size - 1) * (2 * size - 1) + queryX - x + size - 1),
  );
  return tensor(rows, [places.length, places.length]);
}

/** The row and column of each token, window by window. */
function tokenPlaces(height: number, width: number, size: number): [y: number, x: number][] {
  const places: [number, number][] = [];
  for (let top = 0; top + size <= height; top += size) {
    for (let left = 0; left + size <= width; left += size) {
      for (let token = 0; token < size ** 2; token++) {
        places.push([top + Math.floor(token / size), left + (token % size)]);
      }
    }
  }
  return places;
}

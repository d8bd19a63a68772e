/**
 * GMA (Jiang et al., 2021): a pixel borrows the motion of the pixels that look like it, which helps
 * where it is hidden in the second frame.
 */
import { constant, Conv2d, derivedBuffer, Module, normal, parameter } from '@limpid/core/nn';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  addScaled,
  concat,
  div,
  indexSelect,
  matMul,
  narrow,
  permute,
  reshape,
  softmax,
  split,
  type Tensor,
  tensor,
  type Tensor3D,
  type Tensor4D,
  tidy,
  type Variable,
} from '@limpid/ops';

import { STRIDE } from './encoder.js';
import type { GmaSettings } from './options.js';

/** In values. All the weights of a 1080p frame would take 4 GB, so they come in bands of queries. */
export interface AttentionMemory {
  readonly band: number;
  /** Bands beyond this many values are computed again in each iteration. */
  readonly kept: number;
}

const MEMORY: AttentionMemory = { band: 2 ** 22, kept: 2 ** 26 };

/** What the logits are made of. Each is [batch · heads, pixels, ...]. */
interface Logits {
  readonly content?: { readonly queries: Tensor3D; readonly keys: Tensor3D };
  readonly position?: PositionLogits;
}

/** For each query, a logit for each row and one for each column. A key gets the sum of its two. */
interface PositionLogits {
  readonly rows: Tensor4D;
  readonly columns: Tensor4D;
}

interface Band {
  readonly start: number;
  readonly length: number;
  readonly weights?: Tensor3D;
}

export interface AttentionMap {
  readonly logits: Logits;
  readonly bands: readonly Band[];
}

/** Finds which pixels belong together: by their content, their relative position, or both. */
export class Attention extends Module<[context: Tensor4D, memory?: AttentionMemory], AttentionMap> {
  private readonly toQk: Conv2d;
  private readonly posEmb: RelativePositions | undefined;
  private readonly heads: number;
  private readonly positionOnly: boolean;

  constructor(channels: number, { heads, positionOnly, maxPosSize }: GmaSettings) {
    super();
    this.toQk = new Conv2d(channels, 2 * heads * channels, 1, { bias: false });
    this.posEmb = maxPosSize ? new RelativePositions(maxPosSize, channels) : undefined;
    this.heads = heads;
    this.positionOnly = positionOnly;
  }

  protected forward(context: Tensor4D, memory = MEMORY): AttentionMap {
    const [batch, height, width, channels] = context.shape;
    const [queries, keys] = split(this.toQk.call(context), 2).map((x) => byHead(x, this.heads));
    const logits = {
      // The released weights were trained with only the content logits scaled.
      content: this.positionOnly ? undefined : { queries: div(queries, channels ** 0.5), keys },
      position: this.posEmb?.call(reshape(queries, [-1, height, width, channels])),
    };

    const pixels = height * width;
    const valuesPerQuery = batch * this.heads * pixels;
    const step = Math.ceil(memory.band / valuesPerQuery);
    const bands: Band[] = [];
    for (let start = 0; start < pixels; start += step) {
      const band = { start, length: Math.min(step, pixels - start) };
      const isKept = (start + band.length) * valuesPerQuery <= memory.kept;
      bands.push(isKept ? { ...band, weights: weightsOf(logits, band) } : band);
    }
    return { logits, bands };
  }
}

/** Adds to each pixel's motion features the mean of those that it attends to. */
export class Aggregator extends Module<[attention: AttentionMap, motion: Tensor4D]> {
  private readonly gamma: Variable;
  private readonly toV: Conv2d;
  private readonly project: Conv2d | undefined;
  private readonly heads: number;

  constructor(channels: number, heads: number) {
    super();
    const bare = { bias: false };
    this.gamma = parameter([1], constant(0));
    this.toV = new Conv2d(channels, heads * channels, 1, bare);
    this.project = heads > 1 ? new Conv2d(heads * channels, channels, 1, bare) : undefined;
    this.heads = heads;
  }

  protected forward({ logits, bands }: AttentionMap, motion: Tensor4D): Tensor4D {
    const [batch, height, width, channels] = motion.shape;
    const values = byHead(this.toV.call(motion), this.heads);
    const means = bands.map((band) =>
      tidy(() => matMul(band.weights ?? weightsOf(logits, band), values)),
    );

    const heads = reshape(concat(means, 1), [batch, this.heads, -1, channels]);
    const joined = reshape(permute(heads, [0, 2, 1, 3]), [batch, height, width, -1]);
    return addScaled(motion, this.project?.call(joined) ?? joined, this.gamma);
  }
}

class RelativePositions extends Module<[queries: Tensor4D], PositionLogits> {
  readonly relInd: Variable;
  private readonly relHeight: OffsetEmbedding;
  private readonly relWidth: OffsetEmbedding;
  private readonly reach: number;

  constructor(reach: number, channels: number) {
    super();
    this.relInd = derivedBuffer(() => tensor(offsetIndices(reach, reach), [reach, reach]));
    this.relHeight = new OffsetEmbedding(reach, channels);
    this.relWidth = new OffsetEmbedding(reach, channels);
    this.reach = reach;
  }

  protected forward(queries: Tensor4D): PositionLogits {
    const [count, height, width] = queries.shape;
    if (Math.max(height, width) > this.reach) {
      throw new LimpidError(
        `this GMA has learnt positions for sides of up to ${this.reach * STRIDE} pixels, and the ` +
          `frames need ${Math.max(height, width) * STRIDE}. Shrink them, or use a GMA without positions.`,
      );
    }

    const transposed = (x: Tensor4D): Tensor4D => permute(x, [0, 2, 1, 3]);
    const columns = transposed(this.relWidth.call(transposed(queries)));
    return {
      rows: reshape(this.relHeight.call(queries), [count, -1, height, 1]),
      columns: reshape(columns, [count, -1, 1, width]),
    };
  }
}

/** A vector for each signed distance between two rows. It scores each query against every row. */
class OffsetEmbedding extends Module {
  private readonly weight: Variable;
  private readonly reach: number;

  constructor(reach: number, channels: number) {
    super();
    this.weight = parameter([2 * reach - 1, channels], normal(0, 1));
    this.reach = reach;
  }

  protected forward(queries: Tensor4D): Tensor4D {
    const rows = queries.shape[1];
    const vectors = indexSelect<Tensor>(this.weight, 0, offsetIndices(rows, this.reach));
    return matMul(queries, reshape(vectors, [rows, rows, -1]), { transposeB: true });
  }
}

/** For each pair of `length` positions, the embedding's row for the step from first to second. */
function offsetIndices(length: number, reach: number): Int32Array {
  return Int32Array.from(
    { length: length ** 2 },
    (_, pair) => (pair % length) - Math.floor(pair / length) + reach - 1,
  );
}

function byHead(x: Tensor4D, heads: number): Tensor3D {
  const [batch, height, width] = x.shape;
  const separate = permute(reshape(x, [batch, height * width, heads, -1]), [0, 2, 1, 3]);
  return reshape(separate, [batch * heads, height * width, -1]);
}

function weightsOf({ content, position }: Logits, { start, length }: Band): Tensor3D {
  const band = <T extends Tensor>(x: T): T => narrow(x, 1, start, length);
  return tidy(() => {
    const terms: Tensor3D[] = [];
    if (content) {
      terms.push(matMul(band(content.queries), content.keys, { transposeB: true }));
    }
    if (position) {
      const grid = add(band(position.rows), band(position.columns));
      terms.push(reshape(grid, [grid.shape[0], length, -1]));
    }
    return softmax(terms.reduce((a, b) => add(a, b)));
  });
}

// The official dictionary has about 800 million values, of which a face uses one entry in 512. So it
// stays in the buffer of its file, and only the chosen entries ever reach a backend.

import { LimpidError, listSome } from '@limpid/fileio/base';
import { readCheckpoint, type StoredTensor, toFloat32 } from '@limpid/fileio/checkpoint';
import {
  add,
  div,
  formatShape,
  interpolate,
  mean,
  mul,
  type Pair,
  sqrt,
  square,
  sub,
  sum,
  tensor,
  type Tensor4D,
  tidy,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import { type Level, LEVELS, type Part, PARTS } from './parts.js';

const VARIANCE_EPSILON = 1e-5;
const PIXEL_AXES = [1, 2];

/** The examples of one part at one level, in NCHW order. */
interface Entries {
  readonly values: Float32Array;
  readonly count: number;
  readonly channels: number;
  readonly size: Pair;
}

/** VGG features of sharp eyes, noses and mouths, which DFDNet borrows detail from. */
export class PartDictionary {
  private readonly entries = new Map<string, Entries>();

  /** Takes `[entries, channels, height, width]` under keys such as `256.left_eye`, without a copy. */
  constructor(tensors: ReadonlyMap<string, StoredTensor>, source = 'the dictionary') {
    const missing: string[] = [];
    for (const level of LEVELS) {
      for (const key of PARTS.map((part) => keyOf(level, part))) {
        const stored = tensors.get(key);
        if (stored) {
          this.entries.set(key, toEntries(stored, level, `${source}: ${key}`));
        } else {
          missing.push(key);
        }
      }
    }

    if (missing.length > 0) {
      throw new LimpidError(
        `${source} is not a DFDNet dictionary: it lacks ${listSome(missing, 3)}. ` +
          'The official one is DFDNet_dict_512-f79685f0.pth.',
      );
    }
  }

  static async read(source: string): Promise<PartDictionary> {
    return new PartDictionary((await readCheckpoint(source)).tensors, source);
  }

  /** The entry most like a crop of features, with the crop's size and its means and deviations. */
  nearest(crop: Tensor4D, level: Level, part: Part): Tensor4D {
    const entries = this.entries.get(keyOf(level, part))!;
    const { values, channels, size } = entries;
    const length = channels * size[0] * size[1];

    return tidy(() => {
      const query = moments(interpolate(crop, { size, mode: 'bilinear' }));
      const weights = toChannelsFirst(mul(query.centred, query.deviation));
      const start = bestEntry(entries, weights.dataSync<'float32'>()) * length;

      const chosen = tensor(values.slice(start, start + length), [1, channels, ...size]);
      const entry = moments(toChannelsLast(chosen));
      const adapted = add(mul(div(entry.centred, entry.deviation), query.deviation), query.mean);
      return interpolate(adapted, { size: [crop.shape[1], crop.shape[2]], mode: 'nearest' });
    });
  }
}

function keyOf({ side }: Level, part: Part): string {
  return `${side}.${part}`;
}

function toEntries(stored: StoredTensor, level: Level, name: string): Entries {
  const [count, channels, height, width] = stored.shape;
  const fits = stored.shape.length === 4 && channels === level.channels;
  if (!fits || count < 1 || height * width < 2) {
    throw new LimpidError(
      `${name} is ${formatShape(stored.shape)} where [entries, ${level.channels}, height, width] ` +
        'is needed, with at least one entry of two pixels. Use a dictionary made for DFDNet.',
    );
  }
  return { values: toFloat32(stored), count, channels, size: [height, width] };
}

/** Each channel's mean, what is left without it, and its unbiased deviation. */
function moments(x: Tensor4D): { mean: Tensor4D; centred: Tensor4D; deviation: Tensor4D } {
  const pixels = x.shape[1] * x.shape[2];
  const average = mean(x, PIXEL_AXES, { keepDims: true }) as Tensor4D;
  const centred = sub(x, average);
  const squares = sum(square(centred), PIXEL_AXES, { keepDims: true }) as Tensor4D;
  const deviation = sqrt(add(div(squares, pixels - 1), VARIANCE_EPSILON));
  return { mean: average, centred, deviation };
}

/**
 * The paper gives every entry the query's moments and takes the largest dot product. Up to a constant
 * that is the product of the standardised entry with `weights`, which takes one pass and no copy.
 */
function bestEntry({ values, count, channels, size }: Entries, weights: Float32Array): number {
  const pixels = size[0] * size[1];
  const scores = new Float64Array(count);

  for (let plane = 0; plane < count * channels; plane++) {
    const entry = values.subarray(plane * pixels, (plane + 1) * pixels);
    scores[Math.floor(plane / channels)] += planeScore(entry, weights, (plane % channels) * pixels);
  }
  return scores.reduce((best, score, index) => (score > scores[best] ? index : best), 0);
}

function planeScore(entry: Float32Array, weights: Float32Array, start: number): number {
  const pixels = entry.length;
  let [total, squares, product, weightTotal] = [0, 0, 0, 0];
  for (let index = 0; index < pixels; index++) {
    const value = entry[index];
    const weight = weights[start + index];
    total += value;
    squares += value * value;
    product += value * weight;
    weightTotal += weight;
  }

  const average = total / pixels;
  const variance = (squares - total * average) / (pixels - 1);
  return (product - average * weightTotal) / Math.sqrt(variance + VARIANCE_EPSILON);
}

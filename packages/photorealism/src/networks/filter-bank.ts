import { Module } from '@limpid/core/nn';
import { avgPool2d, conv2d, pad, sub, tensor, type Tensor4D } from '@limpid/ops';

const LIGHTNESS = [1 / 3, 1 / 3, 1 / 3];
const RED_GREEN = [1, -1, 0];
const BLUE_YELLOW = [-0.5, -0.5, 1];

const POINT = [0, 0, 0, 0, 1, 0, 0, 0, 0];
/** Edges in four directions, spots, and upright against level lines. */
const PATTERNS = [
  [-1, 0, 1, -2, 0, 2, -1, 0, 1],
  [-1, -2, -1, 0, 0, 0, 1, 2, 1],
  [0, 1, 2, -1, 0, 1, -2, -1, 0],
  [-2, -1, 0, -1, 0, 1, 0, 1, 2],
  [0, -1, 0, -1, 4, -1, 0, -1, 0],
  [0, 2, 0, -2, 0, -2, 0, 2, 0],
];
const CORNER = [2, 0, -2, 0, 0, 0, -2, 0, 2];

/** Brings the colours of ordinary pictures to a deviation of about 1, like VGG's inputs. */
const COLOUR_GAIN = 4;

/** The slope is that for negative responses: 1 keeps them, 0 drops them and -1 gives their size. */
const FILTERS = [
  ...[LIGHTNESS, RED_GREEN, BLUE_YELLOW].map((colour) => filter(colour, POINT, COLOUR_GAIN, 1)),
  ...PATTERNS.flatMap((taps) => [filter(LIGHTNESS, taps, 1, 0), filter(LIGHTNESS, taps, -1, 0)]),
  filter(LIGHTNESS, CORNER, 1, -1),
];

/**
 * Fixed filters on an image pyramid, for work without VGG's weights. They see colour, edges and
 * texture, and know nothing of objects. Level `i` has a stride of `2^i`, with sizes rounded up.
 */
export class FilterBank extends Module<[picture: Tensor4D], Tensor4D[]> {
  /** At each level: three opponent colours, then rectified responses to lightness patterns. */
  static readonly channels = FILTERS.length;

  private readonly levels: number;

  constructor(levels = 4) {
    super();
    this.levels = levels;
  }

  /** Takes RGB from 0 to 1. */
  protected forward(picture: Tensor4D): Tensor4D[] {
    const weights = FILTERS.flatMap((each) => each.weights);
    const slopes = FILTERS.map((each) => each.slope);
    const weight = tensor(weights, [FILTERS.length, 3, 3, 3]);
    const slope = tensor(slopes, [FILTERS.length]);

    let level = sub(picture, 0.5);
    return Array.from({ length: this.levels }, (_, index) => {
      level = index === 0 ? level : halve(level);
      return conv2d(pad(level, 1, { mode: 'replicate' }), weight, { slope });
    });
  }
}

function filter(
  colour: readonly number[],
  taps: readonly number[],
  gain: number,
  slope: number,
): { weights: number[]; slope: number } {
  return { weights: colour.flatMap((share) => taps.map((tap) => gain * share * tap)), slope };
}

function halve(x: Tensor4D): Tensor4D {
  const [, height, width] = x.shape;
  return avgPool2d(pad(x, [0, width % 2, 0, height % 2], { mode: 'replicate' }), 2);
}

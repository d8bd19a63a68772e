import {
  chain,
  constant,
  Conv2d,
  kaimingNormal,
  Module,
  PixelShuffle,
  ResidualBlock,
  Sequential,
} from '@limpid/core/nn';
import {
  add,
  addScaled,
  avgPool2d,
  concat,
  mul,
  pixelShuffle,
  pixelUnshuffle,
  split,
  sub,
  type Tensor4D,
  tidy,
} from '@limpid/ops';

/** The colours of a block of 2 × 2 pixels. */
const BLOCK = 12;
/** Detail is about this much weaker than the values that suit a network. */
const DETAIL_GAIN = 12;

/** A small U-Net that removes what a linear filter leaves: ringing, noise and misjudged parts. */
export class Refiner extends Module<[blurry: Tensor4D, correction: Tensor4D]> {
  private readonly head: Sequential;
  private readonly deep: Sequential;
  private readonly tail: Sequential;

  constructor(features: number, blocks: number) {
    super();
    const wide = Math.ceil(1.5 * features);
    const initialiser = kaimingNormal({ slope: 1 });
    this.head = new Sequential([
      new Conv2d(2 * BLOCK, features, 3, { initialiser }),
      new ResidualBlock(features),
    ]);
    this.deep = new Sequential([
      new Conv2d(features, wide, 2, { stride: 2, padding: 0, initialiser }),
      ...Array.from({ length: blocks }, () => new ResidualBlock(wide)),
      new Conv2d(wide, 4 * features, 1, { initialiser: kaimingNormal({ scale: 0.3 }) }),
      new PixelShuffle(2),
    ]);
    this.tail = new Sequential([
      new ResidualBlock(features),
      new Conv2d(features, 2 * BLOCK, 3, { initialiser: constant(0) }),
    ]);
  }

  /** Gives a better correction. The sides must be multiples of 4. */
  protected forward(blurry: Tensor4D, correction: Tensor4D): Tensor4D {
    const proposed = pixelUnshuffle(correction, 2);
    const input = tidy(() => {
      // Without its flat colour, which would switch off the first ReLUs for good.
      const blocks = pixelUnshuffle(blurry, 2);
      const flat = avgPool2d(blocks, 5, { stride: 1, padding: 2, countIncludePad: false });
      return mul(concat([sub(blocks, flat), proposed]), DETAIL_GAIN);
    });

    return chain(input, [
      this.head,
      (x) => add(x, this.deep.call(x)),
      this.tail,
      (x) => {
        const [trust, detail] = split(x, 2);
        return pixelShuffle(addScaled(mul(proposed, add(trust, 1)), detail, 1 / DETAIL_GAIN), 2);
      },
    ]);
  }
}

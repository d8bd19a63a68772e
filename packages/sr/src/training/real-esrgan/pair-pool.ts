import { buffer, Module } from '@limpid/core/nn';
import {
  concat,
  detach,
  narrow,
  type Random,
  scalar,
  type Tensor4D,
  type Variable,
  zeros,
} from '@limpid/ops';

export type PairBatch = Record<'img' | 'gt', Tensor4D>;

/**
 * Trades a batch's pairs for earlier ones, since the images of one batch were all resized alike. The
 * pairs are buffers, so a checkpoint holds them and a resumed run draws the same ones.
 */
export class PairPool extends Module<[PairBatch, Random], PairBatch> {
  private readonly img: Variable[];
  private readonly gt: Variable[];
  private readonly filled = buffer(() => scalar(0));

  /** `gt` may have further channels, for what else must stay with its pair. */
  constructor(length: number, imgSide: number, gtSide: number, gtChannels = 3) {
    super();
    const slots = (side: number, channels: number): Variable[] =>
      Array.from({ length }, () => buffer(() => zeros([1, side, side, channels])));
    this.img = slots(imgSide, 3);
    this.gt = slots(gtSide, gtChannels);
  }

  /** While there is room, a pair is stored and also given back. */
  protected forward(batch: PairBatch, random: Random): PairBatch {
    const [count] = batch.gt.shape;
    const { length } = this.gt;
    const [filled] = this.filled.dataSync();
    const shuffled = random.permutation(length);

    const trade = (key: keyof PairBatch): Tensor4D => {
      const images = Array.from({ length: count }, (_, index) => {
        const fresh = narrow(batch[key], 0, index, 1);
        const hasRoom = filled + index < length;
        const slot = this[key][hasRoom ? filled + index : shuffled[index % length]];
        const given = hasRoom ? fresh : (detach(slot) as Tensor4D);
        slot.assign(fresh);
        return given;
      });
      return concat(images, 0);
    };

    this.filled.assign(scalar(Math.min(filled + count, length)));
    return { img: trade('img'), gt: trade('gt') };
  }
}

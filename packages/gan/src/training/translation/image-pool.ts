import { buffer, Module } from '@limpid/core/nn';
import {
  concat,
  detach,
  isSameShape,
  narrow,
  type Random,
  type Shape,
  type Tensor4D,
  type Variable,
  zeros,
} from '@limpid/ops';

const CHANCE_OF_A_TRADE = 0.5;

/**
 * Trades half of the newest fakes for earlier ones, so that a discriminator does not forget those
 * (Shrivastava et al., 2017). The images are buffers, so checkpoints hold them.
 */
export class ImagePool extends Module<[Tensor4D, Random]> {
  private readonly images: Variable[] = [];
  private readonly capacity: number;

  constructor(capacity: number) {
    super();
    this.capacity = capacity;
  }

  /** Takes on the shapes of a saved pool's images, so that they can be loaded. */
  makeRoom(shapeOf: (key: string) => Shape | undefined): void {
    while (this.images.length < this.capacity) {
      const shape = shapeOf(`images.${this.images.length}`);
      if (!shape) {
        return;
      }
      this.images.push(buffer(() => zeros(shape)));
    }
  }

  protected forward(batch: Tensor4D, random: Random): Tensor4D {
    const [count] = batch.shape;
    const images = Array.from({ length: count }, (_, index) => narrow(batch, 0, index, 1));
    return concat(
      images.map((image) => this.trade(image, random, count === 1)),
      0,
    );
  }

  /** Only an image that is alone in its batch can be traded for one of another size. */
  private trade(fresh: Tensor4D, random: Random, isAlone: boolean): Tensor4D {
    if (this.images.length < this.capacity) {
      this.images.push(buffer(() => fresh));
      return fresh;
    }
    if (this.capacity === 0 || !random.chance(CHANCE_OF_A_TRADE)) {
      return fresh;
    }

    const slot = random.integer(0, this.capacity - 1);
    const earlier = detach(this.images[slot]) as Tensor4D;
    this.images[slot].dispose();
    this.images[slot] = buffer(() => fresh);
    return isAlone || isSameShape(earlier.shape, fresh.shape) ? earlier : fresh;
  }
}

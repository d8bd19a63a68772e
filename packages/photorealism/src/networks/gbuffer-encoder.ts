import { chain, Module, Sequential } from '@limpid/core/nn';
import { addScaled, embed, add, mul, slice, type Tensor4D, zeros } from '@limpid/ops';

import { classRegions } from './class-regions.js';
import { type BlockKind, gbufferBlock } from './gbuffer-blocks.js';

/** How far a class's two blocks look, in pixels. */
const CLASS_REACH = 4;

export interface GBufferEncoderOptions {
  readonly kind: BlockKind;
  readonly numClasses: number;
  readonly numGbufferChannels: number;
  readonly numBranches: number;
  /** The channels of each result. */
  readonly width: number;
}

/**
 * Reads the G-buffers of each class of material with a network of its own, since a normal or a gloss
 * means one thing on a car and another on a tree. It gives one encoding for each branch of the
 * generator, each half the size of the last.
 */
export class GBufferEncoder extends Module<[gbuffers: Tensor4D, masks: Tensor4D], Tensor4D[]> {
  private readonly classEncoders: Sequential[];
  private readonly jointEncoderLayers: Sequential[];
  private readonly width: number;

  constructor({ kind, numClasses, numGbufferChannels, numBranches, width }: GBufferEncoderOptions) {
    super();
    const half = width / 2;
    this.width = width;
    this.classEncoders = Array.from(
      { length: numClasses },
      () =>
        new Sequential([
          gbufferBlock(kind, [numGbufferChannels, half, half]),
          gbufferBlock(kind, [half, half, width]),
        ]),
    );
    this.jointEncoderLayers = Array.from(
      { length: numBranches },
      (_, branch) =>
        new Sequential([
          gbufferBlock(kind, [width, width, width], branch === 0 ? 1 : 2),
          gbufferBlock(kind, [width, width, width]),
        ]),
    );
  }

  protected forward(gbuffers: Tensor4D, masks: Tensor4D): Tensor4D[] {
    const [finest, ...coarser] = this.jointEncoderLayers;
    // In one chain, each wide image is freed as soon as the next is made.
    const encodings = [chain(gbuffers, [(x) => this.mergeClasses(x, masks), ...finest.layers])];
    coarser.forEach((layer, index) => encodings.push(layer.call(encodings[index])));
    return encodings;
  }

  /** A class's network runs only where its mask lets the result count. */
  private mergeClasses(gbuffers: Tensor4D, masks: Tensor4D): Tensor4D {
    const [batch, rows, columns, channels] = gbuffers.shape;
    const shape = [batch, rows, columns, this.width] as const;

    const steps = classRegions(masks, CLASS_REACH).map(
      ({ top, left, height, width }, index) =>
        (total: Tensor4D) => {
          const seen = slice(gbuffers, [0, top, left, 0], [batch, height, width, channels]);
          const mask = slice(masks, [0, top, left, index], [batch, height, width, 1]);
          const encoded = this.classEncoders[index].call(seen);
          return height === rows && width === columns
            ? addScaled(total, encoded, mask)
            : add(total, embed(mul(encoded, mask), [0, top, left, 0], shape));
        },
    );
    return chain(zeros([1, 1, 1, 1]), steps);
  }
}

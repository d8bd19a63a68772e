import {
  chain,
  Conv2d,
  Lambda,
  LeakyReLU,
  Module,
  Sequential,
  SpectralNormConv2d,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import {
  add,
  embed,
  formatShape,
  mul,
  ones,
  slice,
  sub,
  tanh,
  type Tensor4D,
  where,
} from '@limpid/ops';
import { z } from 'zod';

import { convolutionPair, DilationBlock, GuidedUpBlock, RefiningBlock, SLOPE } from './blocks.js';
import type { PartDictionary } from './dictionary.js';
import { FaceFeatures } from './face-features.js';
import { FACE_SIDE, type Level, LEVELS, type PartBoxes, PARTS } from './parts.js';

/** The input pixels to one of the deepest features. */
export const DEEPEST_STRIDE = 16;

const options = z.strictObject({
  // The decoder is guided by VGG19's features, so no other width fits.
  numFeat: z.literal(64).default(64),
});

export type DFDNetOptions = z.input<typeof options>;

/**
 * Blind face restoration with dictionaries of sharp parts (Li et al., 2020). It takes one aligned
 * RGB face from −1 to 1, and gives one of the same size and range.
 */
export class DFDNet extends Module<[face: Tensor4D, boxes: PartBoxes, dictionary: PartDictionary]> {
  private readonly vggExtractor = new FaceFeatures();
  private readonly attnBlocks = new Map<string, Sequential>();
  private readonly multiScaleDilation: DilationBlock;
  private readonly upsample0: GuidedUpBlock;
  private readonly upsample1: GuidedUpBlock;
  private readonly upsample2: GuidedUpBlock;
  private readonly upsample3: GuidedUpBlock;
  private readonly upsample4: Sequential;

  constructor(given: DFDNetOptions = {}) {
    super();
    const { numFeat } = options.parse(given);
    for (const { side, channels } of LEVELS) {
      for (const part of PARTS) {
        this.attnBlocks.set(`${part}_${side}`, new Sequential(convolutionPair(channels, channels)));
      }
    }

    this.multiScaleDilation = new DilationBlock(8 * numFeat);
    this.upsample0 = new GuidedUpBlock(8 * numFeat, 8 * numFeat);
    this.upsample1 = new GuidedUpBlock(8 * numFeat, 4 * numFeat);
    this.upsample2 = new GuidedUpBlock(4 * numFeat, 2 * numFeat);
    this.upsample3 = new GuidedUpBlock(2 * numFeat, numFeat);
    this.upsample4 = new Sequential([
      new SpectralNormConv2d(numFeat, numFeat, 3),
      new LeakyReLU(SLOPE),
      new RefiningBlock(numFeat),
      new RefiningBlock(numFeat),
      new Conv2d(numFeat, 3, 3),
      new Lambda(tanh),
    ]);
  }

  protected forward(face: Tensor4D, boxes: PartBoxes, dictionary: PartDictionary): Tensor4D {
    checkInput(face, boxes);
    const features = this.vggExtractor.call(face);
    const guide = (index: number): Tensor4D =>
      this.replaceParts(features[index], LEVELS[index], boxes, dictionary);

    return chain(features[3], [
      this.multiScaleDilation,
      (x) => this.upsample0.call(x, guide(3)),
      (x) => this.upsample1.call(x, guide(2)),
      (x) => this.upsample2.call(x, guide(1)),
      (x) => this.upsample3.call(x, guide(0)),
      this.upsample4,
    ]);
  }

  /** Adds to each part as much of its nearest sharp example as the attention trusts. */
  private replaceParts(
    features: Tensor4D,
    level: Level,
    boxes: PartBoxes,
    dictionary: PartDictionary,
  ): Tensor4D {
    const steps = PARTS.map((part) => (updated: Tensor4D) => {
      const stride = FACE_SIDE / level.side;
      const [left, top, right, bottom] = boxes[part].map((edge) => Math.floor(edge / stride));
      const corner = [0, top, left, 0];

      // Where boxes overlap, each part is still read from the untouched features.
      const crop = slice(features, corner, [1, bottom - top, right - left, level.channels]);
      const example = dictionary.nearest(crop, level, part);
      const confidence = this.attnBlocks.get(`${part}_${level.side}`)!.call(sub(example, crop));
      return overwrite(updated, add(crop, mul(confidence, example)), corner);
    });
    return chain(features, steps);
  }
}

export const dfdNet = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'DFDNet',
  options,
  create: (given) => new DFDNet(given),
});

function overwrite(whole: Tensor4D, patch: Tensor4D, corner: readonly number[]): Tensor4D {
  const isInside = embed(ones(patch.shape.with(3, 1)), corner, whole.shape.with(3, 1));
  return where(isInside, embed(patch, corner, whole.shape), whole) as Tensor4D;
}

function checkInput({ shape }: Tensor4D, boxes: PartBoxes): void {
  const [count, height, width] = shape;
  if (count !== 1 || height % DEEPEST_STRIDE !== 0 || width % DEEPEST_STRIDE !== 0) {
    throw new LimpidError(
      `DFDNet takes one face whose sides are multiples of ${DEEPEST_STRIDE}, not ${formatShape(shape)}`,
    );
  }

  const spans = (start: number, end: number, length: number): boolean =>
    start >= 0 &&
    end <= length &&
    Math.floor(start / DEEPEST_STRIDE) < Math.floor(end / DEEPEST_STRIDE);
  for (const part of PARTS) {
    const [left, top, right, bottom] = boxes[part];
    if (!spans(left, right, width) || !spans(top, bottom, height)) {
      throw new LimpidError(
        `the box of the ${part} is ${formatShape(boxes[part])}. It must lie inside the ` +
          `${width} × ${height} face, and be about ${DEEPEST_STRIDE} pixels a side or more.`,
      );
    }
  }
}

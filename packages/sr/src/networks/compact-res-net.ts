import {
  chain,
  Conv2d,
  type Initialiser,
  kaimingNormal,
  Module,
  ResidualBlock,
  Sequential,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, interpolate, pixelShuffle, sub, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

const MID_GREY = 0.5;
const EDGE_GAIN = 0.45;

const options = z.strictObject({
  numCh: z.int().positive().default(3),
  numFeat: z.int().positive().default(48),
  numBlock: z.int().positive().default(8),
  upscale: z.int().positive().default(4),
});

export type CompactResNetOptions = z.input<typeof options>;

/**
 * Random filters that give nothing on a flat colour. The network adds only detail, and with the usual
 * start it learns to ignore colour by switching off most of its first blocks' ReLUs for good.
 */
const edgeFilters: Initialiser = ([, , height, width], random) => {
  const area = height * width;
  let filter: number[] = [];
  return (index) => {
    if (index % area === 0) {
      filter = Array.from({ length: area }, () => random.normal(0, EDGE_GAIN));
    }
    return filter[index % area] - filter.reduce((sum, weight) => sum + weight) / area;
  };
};

/**
 * The network of the bundled models, shaped to train in an hour on a CPU. Like SRVGGNetCompact it
 * does all its work at the input's size, but its residual blocks and its bicubic skip learn faster.
 */
export class CompactResNet extends Module {
  private readonly convFirst: Conv2d;
  private readonly body: Sequential;
  private readonly convShuffle: Conv2d;
  private readonly upscale: number;

  constructor(given: CompactResNetOptions = {}) {
    super();
    const { numCh, numFeat, numBlock, upscale } = options.parse(given);
    this.convFirst = new Conv2d(numCh, numFeat, 3, { initialiser: edgeFilters });
    this.body = Sequential.repeat(numBlock, () => new ResidualBlock(numFeat));
    this.convShuffle = new Conv2d(numFeat, numCh * upscale ** 2, 3, {
      initialiser: kaimingNormal({ scale: 0.1 }),
    });
    this.upscale = upscale;
  }

  protected forward(input: Tensor4D): Tensor4D {
    const detail = chain(input, [
      (x) => this.convFirst.call(sub(x, MID_GREY)),
      this.body,
      (x) => pixelShuffle(this.convShuffle.call(x), this.upscale),
    ]);
    return add(detail, interpolate(input, { scale: this.upscale, mode: 'bicubic' }));
  }
}

export const compactResNet = defineComponent({
  kind: 'network',
  scope: 'limpid',
  name: 'CompactResNet',
  options,
  create: (given) => new CompactResNet(given),
});

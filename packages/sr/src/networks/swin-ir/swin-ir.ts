import {
  chain,
  Conv2d,
  derivedBuffer,
  type Layer,
  LayerNorm,
  LeakyReLU,
  Module,
  Sequential,
} from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { add, pad, type Tensor4D } from '@limpid/ops';

import { DIV2K_MEAN, WorkingRange } from '../working-range.js';
import { createHead } from './heads.js';
import { gridOf, type Options, scaleOf, type SwinIROptions, swinIrOptions } from './options.js';
import { SwinBlock } from './swin-block.js';
import { type Grid, relativePositions, seamMask, Windows } from './windows.js';

/** Blocks take these in turn. */
type WindowPair = readonly [plain: Windows, shifted: Windows];

/** The residual Swin transformer block: several layers and a convolution, with a skip round them. */
class ResidualGroup extends Module<[x: Tensor4D, windows: WindowPair]> {
  private readonly blocks: readonly SwinBlock[];
  private readonly conv: Layer;

  constructor(blocks: readonly SwinBlock[], conv: Layer) {
    super();
    this.blocks = blocks;
    this.conv = conv;
  }

  protected forward(input: Tensor4D, windows: WindowPair): Tensor4D {
    const steps = this.blocks.map(
      (block, index) => (x: Tensor4D) => block.call(x, windows[index % 2]),
    );
    return add(input, chain(input, [...steps, this.conv]));
  }

  protected override fields(): [string, unknown][] {
    return Object.entries({ 'residual_group.blocks': this.blocks, conv: this.conv });
  }
}

/**
 * Image restoration with a Swin transformer (Liang et al., 2021). Like the authors' network, it
 * takes any size: it reflects the bottom and right edges to fill its windows, and crops the result.
 */
export class SwinIR extends Module {
  private readonly convFirst: Conv2d;
  private readonly firstNorm: LayerNorm | undefined;
  private readonly groups: readonly ResidualGroup[];
  private readonly norm: LayerNorm;
  private readonly convAfterBody: Layer;
  private readonly head: Readonly<Record<string, Layer>>;

  private readonly range: WorkingRange;
  private readonly grid: Grid;
  private readonly scale: number;
  private readonly addsInput: boolean;

  constructor(given: SwinIROptions = {}) {
    super();
    const options = swinIrOptions.parse(given);
    const { inChans, embedDim, imgRange } = options;
    this.range = new WorkingRange(inChans === 3 ? DIV2K_MEAN : [0], [imgRange]);
    this.grid = gridOf(options);
    this.scale = scaleOf(options);
    this.addsInput = options.upsampler === '';

    this.convFirst = new Conv2d(inChans, embedDim, 3);
    this.firstNorm = options.patchNorm ? new LayerNorm(embedDim) : undefined;
    this.groups = createGroups(options, this.grid);
    this.norm = new LayerNorm(embedDim);
    this.convAfterBody = createConnection(options);
    this.head = createHead(options);
  }

  protected forward(input: Tensor4D): Tensor4D {
    const { size } = this.grid;
    const [bottom, right] = input.shape
      .slice(1, 3)
      .map((length) => (size - (length % size)) % size);
    const image = this.range.enter(pad(input, [0, right, 0, bottom], { mode: 'reflect' }));

    return chain(image, [
      this.convFirst,
      (x) => add(x, this.deepFeatures(x)),
      ...Object.values(this.head),
      (x) => this.range.leave(this.addsInput ? add(image, x) : x),
      (x) => pad(x, [0, -right * this.scale, 0, -bottom * this.scale]),
    ]);
  }

  private deepFeatures(shallow: Tensor4D): Tensor4D {
    const plain = new Windows(shallow, { ...this.grid, shift: 0 });
    const windows = [plain, new Windows(shallow, this.grid)] as const;
    return chain(shallow, [
      (x) => this.firstNorm?.call(x) ?? x,
      ...this.groups.map((group) => (x: Tensor4D) => group.call(x, windows)),
      this.norm,
      this.convAfterBody,
    ]);
  }

  protected override fields(): [string, unknown][] {
    return Object.entries({
      conv_first: this.convFirst,
      'patch_embed.norm': this.firstNorm,
      layers: this.groups,
      norm: this.norm,
      conv_after_body: this.convAfterBody,
      ...this.head,
    });
  }
}

function createGroups(options: Options, grid: Grid): ResidualGroup[] {
  const { depths, numHeads, imgSize, dropPathRate } = options;
  const [height, width = height] = [imgSize].flat();
  const shifts = grid.shift > 0 && depths.some((depth) => depth > 1);
  const mask = shifts ? derivedBuffer(() => seamMask(height, width, grid)) : undefined;
  const relativePositionIndex = derivedBuffer(() => relativePositions(grid.size));

  const rateStep = dropPathRate / Math.max(1, depths.reduce((a, b) => a + b) - 1);
  let blocksBefore = 0;

  return depths.map((depth, group) => {
    const blocks = Array.from(
      { length: depth },
      (_, index) =>
        new SwinBlock(options, {
          heads: numHeads[group],
          dropPathRate: rateStep * blocksBefore++,
          relativePositionIndex,
          attnMask: index % 2 === 1 ? mask : undefined,
        }),
    );
    return new ResidualGroup(blocks, createConnection(options));
  });
}

/** The convolution before a skip, or for wide networks a cheaper bottleneck of three. */
function createConnection({ embedDim, resiConnection }: Options): Layer {
  if (resiConnection === '1conv') {
    return new Conv2d(embedDim, embedDim, 3);
  }
  const narrow = Math.floor(embedDim / 4);
  return new Sequential([
    new Conv2d(embedDim, narrow, 3),
    new LeakyReLU(0.2),
    new Conv2d(narrow, narrow, 1),
    new LeakyReLU(0.2),
    new Conv2d(narrow, embedDim, 3),
  ]);
}

export const swinIr = defineComponent({
  kind: 'network',
  scope: 'basicsr',
  name: 'SwinIR',
  aliases: ['mmagic.SwinIRNet'],
  options: swinIrOptions,
  create: (given) => new SwinIR(given),
});

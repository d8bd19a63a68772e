/** A stage of HRNet (Wang et al., 2020), with the G-buffers in place of its blocks' norms. */
import { chain, Conv2d, type Layer, Module, ReLU, Sequential } from '@limpid/core/nn';
import { add, addScaled, interpolate, relu, type Tensor4D, tidy } from '@limpid/ops';

import { normOf } from './frame-norm.js';
import { DAMPING } from './gbuffer-blocks.js';
import { type Design, widthOf } from './generator-options.js';
import { paddedConv } from './layers.js';
import { Modulation } from './modulation.js';

class ModulatedBlock extends Module<[x: Tensor4D, encoded: Tensor4D]> {
  private readonly conv1: Sequential;
  private readonly bn1: Modulation;
  private readonly conv2: Sequential;
  /** `hr_new` has none, and damps the block's change instead. */
  private readonly bn2: Modulation | undefined;

  constructor(design: Design, width: number) {
    super();
    const isDamped = design.type === 'hr_new';
    const { gbufferNorm: kind, gbufferWidth, numGbufferLayers: numLayers } = design;
    const conv = (): Sequential => new Sequential(paddedConv(width, width, { bias: isDamped }));

    this.conv1 = conv();
    this.bn1 = new Modulation(width, { kind, gbufferWidth, numLayers });
    this.conv2 = new Sequential([new ReLU(), conv()]);
    this.bn2 = isDamped ? undefined : new Modulation(width, { kind, gbufferWidth, numLayers });
  }

  protected forward(x: Tensor4D, encoded: Tensor4D): Tensor4D {
    const change = chain(x, [this.conv1, (y) => this.bn1.call(y, encoded), this.conv2]);
    return this.bn2 ? relu(add(x, this.bn2.call(change, encoded))) : addScaled(x, change, DAMPING);
  }
}

/** A run of blocks at one resolution. */
export class Branch extends Module<[x: Tensor4D, encoded: Tensor4D]> {
  private readonly blocks: ModulatedBlock[];

  constructor(design: Design, branch: number) {
    super();
    const width = widthOf(design, branch);
    this.blocks = Array.from({ length: design.numBlocks }, () => new ModulatedBlock(design, width));
  }

  protected forward(x: Tensor4D, encoded: Tensor4D): Tensor4D {
    return chain(
      x,
      this.blocks.map((block) => (y: Tensor4D) => block.call(y, encoded)),
    );
  }

  protected override fields(): [string, unknown][] {
    return Object.entries(this.blocks);
  }
}

/** Runs each branch, and then adds all of them into each. */
export class Stage extends Module<[maps: Tensor4D[], encoded: Tensor4D[]], Tensor4D[]> {
  private readonly branches: Branch[];
  /** By the branch that they lead to, and then by the one that they come from. */
  private readonly fuseLayers: (Layer | undefined)[][];

  constructor(design: Design, numBranches: number) {
    super();
    const indices = [...Array(numBranches).keys()];
    this.branches = indices.map((branch) => new Branch(design, branch));
    this.fuseLayers = indices.map((to) => indices.map((from) => bridge(design, from, to)));
  }

  protected forward(maps: Tensor4D[], encoded: Tensor4D[]): Tensor4D[] {
    const outputs = this.branches.map((branch, index) => branch.call(maps[index], encoded[index]));
    return outputs.map((_, to) => tidy(() => this.fuse(outputs, to)));
  }

  private fuse(outputs: Tensor4D[], to: number): Tensor4D {
    const arrivals = outputs.map((output, from) => {
      const bridged = this.fuseLayers[to][from]?.call(output) ?? output;
      return from > to ? enlargedLike(bridged, outputs[to]) : bridged;
    });
    return relu(arrivals.reduce((total, arrival) => add(total, arrival)));
  }
}

export function enlargedLike(x: Tensor4D, { shape: [, height, width] }: Tensor4D): Tensor4D {
  return interpolate(x, { size: [height, width], mode: 'bilinear' });
}

/** Brings one branch to the channels of another, and to its size too if that is smaller. */
function bridge(design: Design, from: number, to: number): Layer | undefined {
  const [inputs, outputs] = [widthOf(design, from), widthOf(design, to)];
  const bias = design.type === 'hr_new';
  const norm = (channels: number): Layer[] => normOf(design.otherNorm, channels);

  if (from === to) {
    return undefined;
  }
  if (from > to) {
    return new Sequential([new Conv2d(inputs, outputs, 1, { bias }), ...norm(outputs)]);
  }
  const halving = (channels: number): Layer[] => [
    ...paddedConv(inputs, channels, { stride: 2, bias }),
    ...norm(channels),
  ];
  return Sequential.repeat(
    to - from,
    (step) =>
      new Sequential(step < to - from - 1 ? [...halving(inputs), new ReLU()] : halving(outputs)),
  );
}

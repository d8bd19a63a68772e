import { add, concat, relu, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import { BatchNorm2d, chain, Conv2d, type Layer, Module, Sequential } from '../nn/index.js';
import { HighResolutionModule, upsampleTo } from './hrnet-module.js';
import { Bottleneck, convNorm } from './residual-blocks.js';

const count = z.int().positive();

/** The defaults are HRNetV2-W18's. */
export const hrnetOptions = z.strictObject({
  /** The channels of the finest branch. Each further branch has twice as many. */
  width: count.default(18),
  stemChannels: count.default(64),
  bottlenecks: count.default(4),
  /** On each branch of each module. */
  blocks: count.default(4),
  /** In each stage after the first. Each of these stages adds a branch. */
  modules: z.array(count).min(1).max(3).default([1, 4, 3]),
});

export type HRNetOptions = z.input<typeof hrnetOptions>;

interface Stage {
  /** By the branch that each makes. The other branches carry on as they are. */
  readonly transition: ReadonlyMap<number, Layer>;
  readonly modules: readonly HighResolutionModule[];
}

/**
 * HRNetV2 (Wang et al., 2020), under the keys of its ImageNet checkpoints. It gives all its branches
 * side by side, at a quarter of the input's size. `hint` is added after the stem's first layer.
 */
export class HRNetV2 extends Module<[image: Tensor4D, hint?: Tensor4D]> {
  readonly outputChannels: number;

  private readonly conv1: Conv2d;
  private readonly bn1: BatchNorm2d;
  private readonly conv2: Conv2d;
  private readonly bn2: BatchNorm2d;
  private readonly layer1: Sequential;
  private readonly stages: readonly Stage[];

  constructor(given: HRNetOptions = {}) {
    super();
    const { width, stemChannels, bottlenecks, blocks, modules } = hrnetOptions.parse(given);
    const expanded = stemChannels * Bottleneck.EXPANSION;
    const widths = Array.from({ length: modules.length + 1 }, (_, branch) => width * 2 ** branch);
    this.outputChannels = widths.reduce((total, each) => total + each);

    this.conv1 = new Conv2d(3, stemChannels, 3, { stride: 2, bias: false });
    this.bn1 = new BatchNorm2d(stemChannels);
    this.conv2 = new Conv2d(stemChannels, stemChannels, 3, { stride: 2, bias: false });
    this.bn2 = new BatchNorm2d(stemChannels);
    this.layer1 = Sequential.repeat(
      bottlenecks,
      (index) => new Bottleneck(index === 0 ? stemChannels : expanded, stemChannels),
    );

    this.stages = modules.map((length, index) => {
      const transition = new Map<number, Layer>();
      const coarsest = index === 0 ? expanded : widths[index];
      if (index === 0) {
        transition.set(0, convNorm(coarsest, width, 3, { rectify: true }));
      }
      const branch = convNorm(coarsest, widths[index + 1], 3, { stride: 2, rectify: true });
      transition.set(index + 1, new Sequential([branch]));

      const create = (): HighResolutionModule =>
        new HighResolutionModule(widths.slice(0, index + 2), blocks);
      return { transition, modules: Array.from({ length }, create) };
    });
  }

  protected forward(image: Tensor4D, hint?: Tensor4D): Tensor4D {
    const first = chain(image, [this.conv1, this.bn1, relu]);
    const hinted = hint ? add(first, hint) : first;
    let branches = [chain(hinted, [this.conv2, this.bn2, relu, this.layer1])];

    for (const { transition, modules } of this.stages) {
      branches = [...branches, branches[branches.length - 1]].map(
        (branch, index) => transition.get(index)?.call(branch) ?? branch,
      );
      branches = modules.reduce((inputs, module) => module.call(inputs), branches);
    }

    const [finest, ...coarser] = branches;
    return concat([finest, ...coarser.map((branch) => upsampleTo(branch, finest))]);
  }

  protected override fields(): (readonly [string, unknown])[] {
    const { conv1, bn1, conv2, bn2, layer1 } = this;
    return [
      ...Object.entries({ conv1, bn1, conv2, bn2, layer1 }),
      ...this.stages.flatMap(({ transition, modules }, index) => [
        [`transition${index + 1}`, transition] as const,
        [`stage${index + 2}`, modules] as const,
      ]),
    ];
  }
}

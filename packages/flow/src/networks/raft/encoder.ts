import { chain, Conv2d, kaimingNormal, Module, type Norm, Sequential } from '@limpid/core/nn';
import { add, relu, type Tensor4D } from '@limpid/ops';

import { createNorm, type NormCfg, normKeyOf } from '../parts/layer-options.js';
import type { EncoderSettings } from './options.js';

/** How many times smaller the features are than the frames. */
export const STRIDE = 8;
/** How many times wider a bottleneck block's output is than its middle. */
const EXPANSION = 4;

const WIDTHS = {
  Basic: { stem: 64, stages: [64, 96, 128] },
  Small: { stem: 32, stages: [8, 16, 24] },
} as const;

type ConvShape = readonly [inputs: number, outputs: number, kernel: number, stride?: number];
type Step = Parameters<typeof chain>[1][number];

/** Gives features at an eighth of the size. RAFT has one for matching and one for context. */
export class RaftEncoder extends Module {
  private readonly stem: NormedConv;
  private readonly stages: ResidualBlock[][];
  private readonly output: Conv2d;

  constructor(settings: EncoderSettings) {
    super();
    const { netType, normCfg, outChannels } = settings;
    const { stemChannels = WIDTHS[netType].stem, baseChannels = WIDTHS[netType].stages } = settings;
    const widths = baseChannels.map((base) => base * (netType === 'Small' ? EXPANSION : 1));

    this.stem = new NormedConv([3, stemChannels, 7, 2], normCfg);
    this.stages = widths.map((width, index) => [
      index === 0
        ? new ResidualBlock(stemChannels, width, 1, settings)
        : new ResidualBlock(widths[index - 1], width, 2, settings),
      new ResidualBlock(width, width, 1, settings),
    ]);
    this.output = convolution([widths[widths.length - 1], outChannels, 1]);
  }

  protected forward(frames: Tensor4D): Tensor4D {
    return chain(frames, [...this.stem.rectified, ...this.stages.flat(), this.output]);
  }

  protected override fields(): [string, unknown][] {
    return [
      ...this.stem.fieldsNumbered(1),
      ...this.stages.map((blocks, index): [string, unknown] => [`res_layer${index + 1}`, blocks]),
      ['conv2', this.output],
    ];
  }
}

/** Two 3 × 3 convolutions and a skip, or in the small encoder a bottleneck and a skip. */
class ResidualBlock extends Module {
  private readonly branch: NormedConv[];
  private readonly downsample: Sequential | undefined;
  private readonly branchRelu: boolean;

  constructor(inputs: number, outputs: number, stride: number, settings: EncoderSettings) {
    super();
    const { netType, normCfg, branchRelu = netType === 'Basic' } = settings;
    const middle = outputs / EXPANSION;
    const shapes: Record<typeof netType, ConvShape[]> = {
      Basic: [
        [inputs, outputs, 3, stride],
        [outputs, outputs, 3],
      ],
      Small: [
        [inputs, middle, 1],
        [middle, middle, 3, stride],
        [middle, outputs, 1],
      ],
    };

    this.branch = shapes[netType].map((shape) => new NormedConv(shape, normCfg));
    this.branchRelu = branchRelu;
    if (stride !== 1 || inputs !== outputs) {
      this.downsample = new Sequential(
        new NormedConv([inputs, outputs, 1, stride], normCfg).linear,
      );
    }
  }

  protected forward(x: Tensor4D): Tensor4D {
    const branch = this.branch.flatMap((layer) =>
      layer === this.branch.at(-1) && !this.branchRelu ? layer.linear : layer.rectified,
    );
    return chain(x, [...branch, (y) => add(y, this.downsample?.call(x) ?? x), relu]);
  }

  protected override fields(): [string, unknown][] {
    const branch = this.branch.flatMap((layer, index) => layer.fieldsNumbered(index + 1));
    return [...branch, ['downsample', this.downsample]];
  }
}

/** A convolution and its norm. It is no module, since their keys lie side by side in its owner. */
class NormedConv {
  private readonly conv: Conv2d;
  private readonly norm: Norm | undefined;
  private readonly normCfg: NormCfg | null;

  constructor(shape: ConvShape, normCfg: NormCfg | null) {
    this.conv = convolution(shape);
    this.norm = normCfg ? createNorm(normCfg, shape[1]) : undefined;
    this.normCfg = normCfg;
  }

  get linear(): (Conv2d | Norm)[] {
    return this.norm ? [this.conv, this.norm] : [this.conv];
  }

  get rectified(): Step[] {
    return this.norm ? [...this.linear, relu] : [(x) => this.conv.call(x, 0)];
  }

  fieldsNumbered(number: number): [string, unknown][] {
    const norm = this.normCfg && { [normKeyOf(this.normCfg) + number]: this.norm };
    return Object.entries({ [`conv${number}`]: this.conv, ...norm });
  }
}

function convolution([inputs, outputs, kernel, stride]: ConvShape): Conv2d {
  const initialiser = kaimingNormal({ fan: 'out' });
  return new Conv2d(inputs, outputs, kernel, { stride, initialiser });
}

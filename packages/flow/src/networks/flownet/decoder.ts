import {
  chain,
  Conv2d,
  type ConvTranspose2d,
  type Initialiser,
  Module,
  type Norm,
} from '@limpid/core/nn';
import { concat, dispose, type Tensor4D } from '@limpid/ops';
import { z } from 'zod';

import type { Decoding } from '../coarse-to-fine.js';
import type { ConvStyle } from '../parts/conv-module.js';
import { inTurn } from '../parts/conv-stack.js';
import { doubling } from '../parts/doubling.js';
import { activate, createNorm } from '../parts/layer-options.js';
import {
  type ByLevel,
  byLevel,
  depthOf,
  entryAt,
  FLOW,
  keysOf,
  levelAt,
  type LevelShape,
  levelsToDecode,
} from '../parts/levels.js';
import { decoderOptions, derived, partType, width } from '../parts/options.js';

/** The channels of a convolution before each level's prediction, for the levels that have one. */
export const interChannels = z.union([width, byLevel(width)]);

export const flowNetDecoderOptions = z.strictObject({
  type: partType('FlowNetSDecoder'),
  inChannels: byLevel(z.int()).optional(),
  /** The channels that each level hands to the next. */
  outChannels: byLevel(width).default({ level6: 512, level5: 256, level4: 128, level3: 64 }),
  interChannels: interChannels.optional(),
  predChannels: z.literal(FLOW).optional(),
  deconvBias: z.boolean().default(true),
  predBias: z.boolean().default(true),
  upsampleBias: z.boolean().default(false),
  ...decoderOptions,
});
type Options = Omit<z.output<typeof flowNetDecoderOptions>, 'type'>;

/** The paper's "upconvolution". */
class Upconvolution extends Module {
  private readonly deconvs: [ConvTranspose2d, ...Norm[]];
  private readonly style: ConvStyle;

  constructor(inputs: number, outputs: number, bias: boolean, style: ConvStyle) {
    super();
    const { normCfg, initialiser } = style;
    const norms = normCfg ? [createNorm(normCfg, outputs)] : [];
    this.deconvs = [doubling(inputs, outputs, { bias, initialiser }), ...norms];
    this.style = style;
  }

  protected forward(x: Tensor4D): Tensor4D {
    return chain(x, [...this.deconvs, (y) => activate(y, this.style.actCfg)]);
  }
}

interface Widths {
  readonly inputs: number;
  readonly inter: number | undefined;
  /** The finest level hands nothing on. */
  readonly outputs: number | undefined;
}

class Refinement extends Module<[parts: Tensor4D[]], { flow: Tensor4D; handedOn: Tensor4D[] }> {
  private readonly predOut: Conv2d | Conv2d[];
  private readonly deconvOut: Upconvolution | undefined;
  private readonly upsamplePred: Upconvolution | undefined;

  constructor({ inputs, inter, outputs }: Widths, options: Options, initialiser: Initialiser) {
    super();
    const { deconvBias, predBias, upsampleBias } = options;
    const conv = (from: number, to: number): Conv2d =>
      new Conv2d(from, to, 3, { bias: predBias, initialiser });

    this.predOut = inter ? [conv(inputs, inter), conv(inter, FLOW)] : conv(inputs, FLOW);
    if (outputs) {
      this.deconvOut = new Upconvolution(inputs, outputs, deconvBias, { ...options, initialiser });
      this.upsamplePred = new Upconvolution(FLOW, FLOW, upsampleBias, { initialiser });
    }
  }

  protected forward(parts: Tensor4D[]): { flow: Tensor4D; handedOn: Tensor4D[] } {
    if (!this.deconvOut || !this.upsamplePred) {
      return { flow: inTurn([this.predOut].flat(), parts), handedOn: [] };
    }
    const features = concat(parts);
    const flow = inTurn([this.predOut].flat(), features);
    return { flow, handedOn: [this.deconvOut.call(features), this.upsamplePred.call(flow)] };
  }
}

/** The expanding part: each level sees the encoder's features, and those and the flow from above. */
export class FlowNetDecoder extends Module<[features: ByLevel], ByLevel> {
  readonly decoding: Decoding;
  private readonly decoders = new Map<string, Refinement>();

  constructor(options: Options, shapes: ByLevel<LevelShape>, initialiser: Initialiser) {
    super();
    const { inChannels, outChannels, interChannels, flowDiv } = options;
    const levels = inChannels
      ? levelsToDecode('in_channels', keysOf(inChannels), shapes)
      : levelsToDecode('out_channels', Object.keys(outChannels).flatMap(withNextLevel), shapes);
    this.decoding = { levels, flowDiv, reduction: shapes[levels[0]].reduction };

    let handedOn = 0;
    for (const level of levels) {
      const inputs = shapes[level].channels + handedOn;
      derived(`in_channels.${level}`, inChannels?.[level], inputs);
      const inter = typeof interChannels === 'number' ? interChannels : interChannels?.[level];
      const outputs =
        level === levels.at(-1) ? undefined : entryAt('out_channels', outChannels, level);

      this.decoders.set(level, new Refinement({ inputs, inter, outputs }, options, initialiser));
      handedOn = (outputs ?? 0) + FLOW;
    }
  }

  protected forward(features: ByLevel): ByLevel {
    const flows: Record<string, Tensor4D> = {};
    let fromAbove: Tensor4D[] = [];

    for (const [level, refinement] of this.decoders) {
      const { flow, handedOn } = refinement.call([features[level], ...fromAbove]);
      dispose(fromAbove);
      flows[level] = flow;
      fromAbove = handedOn;
    }
    return flows;
  }
}

function withNextLevel(level: string): string[] {
  return [level, levelAt(depthOf(level) - 1)];
}

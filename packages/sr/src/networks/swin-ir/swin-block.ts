import {
  chain,
  DropPath,
  LayerNorm,
  Linear,
  Module,
  parameter,
  truncatedNormal,
} from '@limpid/core/nn';
import {
  add,
  gelu,
  permute,
  reshape,
  selfAttention,
  takeRows,
  type Tensor3D,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { hiddenWidthOf, type Options } from './options.js';
import type { Windows } from './windows.js';

const initialiser = truncatedNormal(0.02);

export interface BlockSettings {
  readonly heads: number;
  readonly dropPathRate: number;
  readonly relativePositionIndex: Variable;
  /** Only for upstream, which wants it in a checkpoint. The block uses that of its windows. */
  readonly attnMask: Variable | undefined;
}

/** Attention within each window, with a learnt bias for each offset between two tokens. */
class WindowAttention extends Module<[x: Tensor4D, windows: Windows]> {
  private readonly relativePositionBiasTable: Variable;
  private readonly relativePositionIndex: Variable;
  private readonly qkv: Linear;
  private readonly proj: Linear;
  private readonly scale: number | undefined;

  constructor({ embedDim, qkvBias, qkScale }: Options, settings: BlockSettings) {
    super();
    const { heads, relativePositionIndex } = settings;
    const windowSize = Math.sqrt(relativePositionIndex.shape[0]);
    this.relativePositionBiasTable = parameter([(2 * windowSize - 1) ** 2, heads], initialiser);
    this.relativePositionIndex = relativePositionIndex;
    this.qkv = new Linear(embedDim, 3 * embedDim, { bias: qkvBias, initialiser });
    this.proj = new Linear(embedDim, embedDim, { initialiser });
    this.scale = qkScale ?? undefined;
  }

  protected forward(x: Tensor4D, windows: Windows): Tensor4D {
    const qkv = this.qkv.call(windows.partition(x)) as Tensor3D;
    const mixed = selfAttention(qkv, { bias: this.bias(), mask: windows.mask, scale: this.scale });
    return windows.merge(this.proj.call(mixed) as Tensor3D);
  }

  private bias(): Tensor3D {
    const { relativePositionBiasTable: table, relativePositionIndex: index } = this;
    const [tokens, offsets] = [index.shape[0], table.shape[0]];
    const byPair = takeRows(reshape(table, [1, offsets, -1]), reshape(index, [1, -1]));
    return permute(reshape(byPair, [tokens, tokens, -1]), [2, 0, 1]);
  }
}

class Mlp extends Module {
  private readonly fc1: Linear;
  private readonly fc2: Linear;

  constructor(width: number, hiddenWidth: number) {
    super();
    this.fc1 = new Linear(width, hiddenWidth, { initialiser });
    this.fc2 = new Linear(hiddenWidth, width, { initialiser });
  }

  protected forward(input: Tensor4D): Tensor4D {
    return chain(input, [
      (x) => this.fc1.call(x) as Tensor4D,
      gelu,
      (x) => this.fc2.call(x) as Tensor4D,
    ]);
  }
}

/** A layer of the Swin transformer (Liu et al., 2021). */
export class SwinBlock extends Module<[x: Tensor4D, windows: Windows]> {
  readonly attnMask: Variable | undefined;
  private readonly norm1: LayerNorm;
  private readonly attn: WindowAttention;
  private readonly norm2: LayerNorm;
  private readonly mlp: Mlp;
  private readonly dropPath: DropPath;

  constructor(options: Options, settings: BlockSettings) {
    super();
    this.attnMask = settings.attnMask;
    this.norm1 = new LayerNorm(options.embedDim);
    this.attn = new WindowAttention(options, settings);
    this.norm2 = new LayerNorm(options.embedDim);
    this.mlp = new Mlp(options.embedDim, hiddenWidthOf(options));
    this.dropPath = new DropPath(settings.dropPathRate);
  }

  protected forward(input: Tensor4D, windows: Windows): Tensor4D {
    return chain(input, [
      (x) => add(x, this.dropPath.call(this.attn.call(this.norm1.call(x), windows))),
      (x) => add(x, this.dropPath.call(this.mlp.call(this.norm2.call(x)))),
    ]);
  }
}

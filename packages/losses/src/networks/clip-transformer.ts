import { constant, LayerNorm, Linear, Module, parameter, xavierUniform } from '@limpid/core/nn';
import {
  add,
  matMul,
  mul,
  permute,
  reshape,
  sigmoid,
  softmax,
  split,
  type Tensor,
  type Variable,
} from '@limpid/ops';

const HEAD_WIDTH = 64;
/** CLIP was trained with `x * sigmoid(1.702 x)`, which only approximates GELU. */
const QUICK_GELU_GAIN = 1.702;

/** Tokens of [batch, length, width], and what to add to the attention logits. */
type Inputs = [tokens: Tensor, mask?: Tensor];

/** Self-attention with the keys of `torch.nn.MultiheadAttention`. */
class Attention extends Module<Inputs, Tensor> {
  private readonly inProjWeight: Variable;
  private readonly inProjBias: Variable;
  private readonly outProj: Linear;

  constructor(width: number) {
    super();
    this.inProjWeight = parameter([3 * width, width], xavierUniform());
    this.inProjBias = parameter([3 * width], constant(0));
    this.outProj = new Linear(width, width);
  }

  protected forward(tokens: Tensor, mask?: Tensor): Tensor {
    const [batch, length, width] = tokens.shape;
    const projected = add(matMul(tokens, this.inProjWeight, { transposeB: true }), this.inProjBias);
    const [queries, keys, values] = split(projected, 3).map((part) =>
      permute(reshape(part, [batch, length, width / HEAD_WIDTH, HEAD_WIDTH]), [0, 2, 1, 3]),
    );

    const logits = matMul(mul(queries, HEAD_WIDTH ** -0.5), keys, { transposeB: true });
    const mixed = matMul(softmax(mask ? add(logits, mask) : logits), values);
    return this.outProj.call(reshape(permute(mixed, [0, 2, 1, 3]), tokens.shape));
  }
}

class FeedForward extends Module<[Tensor], Tensor> {
  private readonly cFc: Linear;
  private readonly cProj: Linear;

  constructor(width: number) {
    super();
    this.cFc = new Linear(width, 4 * width);
    this.cProj = new Linear(4 * width, width);
  }

  protected forward(tokens: Tensor): Tensor {
    const hidden = this.cFc.call(tokens);
    return this.cProj.call(mul(hidden, sigmoid(mul(hidden, QUICK_GELU_GAIN))));
  }
}

class Block extends Module<Inputs, Tensor> {
  private readonly ln_1: LayerNorm<Tensor>;
  private readonly attn: Attention;
  private readonly ln_2: LayerNorm<Tensor>;
  private readonly mlp: FeedForward;

  constructor(width: number) {
    super();
    this.ln_1 = new LayerNorm(width);
    this.attn = new Attention(width);
    this.ln_2 = new LayerNorm(width);
    this.mlp = new FeedForward(width);
  }

  protected forward(tokens: Tensor, mask?: Tensor): Tensor {
    const attended = add(tokens, this.attn.call(this.ln_1.call(tokens), mask));
    return add(attended, this.mlp.call(this.ln_2.call(attended)));
  }
}

/** The encoder that CLIP uses for both images and text. */
export class Transformer extends Module<Inputs, Tensor> {
  private readonly resblocks: readonly Block[];

  constructor(width: number, depth: number) {
    super();
    this.resblocks = Array.from({ length: depth }, () => new Block(width));
  }

  protected forward(tokens: Tensor, mask?: Tensor): Tensor {
    return this.resblocks.reduce((x, block) => block.call(x, mask), tokens);
  }
}

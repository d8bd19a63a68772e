import { BatchNorm2d, Conv2d, Module } from '@limpid/core/nn';
import { add, div, matMul, maxPool2d, reshape, type Tensor4D, tidy, zeros } from '@limpid/ops';

/** A non-local block with a dot-product affinity (Wang et al., 2018). It starts as the identity. */
export class NonLocalBlock extends Module {
  private readonly value: Conv2d;
  private readonly query: Conv2d;
  private readonly key: Conv2d;
  private readonly widen: Conv2d;
  private readonly norm: BatchNorm2d;

  constructor(channels: number) {
    super();
    const inner = Math.max(1, Math.floor(channels / 2));
    this.value = new Conv2d(channels, inner, 1);
    this.query = new Conv2d(channels, inner, 1);
    this.key = new Conv2d(channels, inner, 1);
    this.widen = new Conv2d(inner, channels, 1);
    this.norm = new BatchNorm2d(channels);
    tidy(() => this.norm.weight!.assign(zeros([channels])));
  }

  protected forward(x: Tensor4D): Tensor4D {
    const [batch, height, width] = x.shape;
    const [queries, keys, values] = [
      this.query.call(x),
      maxPool2d(this.key.call(x), 2),
      maxPool2d(this.value.call(x), 2),
    ].map((features) => reshape(features, [batch, -1, features.shape[3]]));

    // With no softmax the product is associative, so the affinity of every pair is never built.
    const summary = div(matMul(keys, values, { transposeA: true }), keys.shape[1]);
    const mixed = reshape(matMul(queries, summary), [batch, height, width, -1]);
    return add(x, this.norm.call(this.widen.call(mixed)));
  }

  protected override fields(): [string, unknown][] {
    return [
      ['g.0', this.value],
      ['W', [this.widen, this.norm]],
      ['theta', this.query],
      ['phi.0', this.key],
    ];
  }
}

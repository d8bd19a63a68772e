/** Object-contextual representations (Yuan et al., 2020), with regions that are given. */
import { BatchNorm2d, Conv2d, layerRandom, Module, ReLU, Sequential } from '@limpid/core/nn';
import {
  concat,
  matMul,
  mul,
  reshape,
  softmax,
  tensor,
  type Tensor3D,
  type Tensor4D,
} from '@limpid/ops';

const DROPOUT = 0.05;

/** A 1×1 convolution, a batch norm and a ReLU from each width to the next. */
function projection(...widths: number[]): Sequential {
  return new Sequential(
    widths
      .slice(1)
      .flatMap((outputs, index) => [
        new Conv2d(widths[index], outputs, 1, { bias: false }),
        new Sequential([new BatchNorm2d(outputs), new ReLU()]),
      ]),
  );
}

function rowsOf(x: Tensor4D): Tensor3D {
  return reshape(x, [x.shape[0], -1, x.shape[3]]);
}

/** Each pixel attends to the regions. */
class ObjectAttention extends Module<[pixels: Tensor4D, regions: Tensor4D]> {
  private readonly fPixel: Sequential;
  private readonly fObject: Sequential;
  private readonly fDown: Sequential;
  private readonly fUp: Sequential;

  constructor(channels: number, keyChannels: number) {
    super();
    this.fPixel = projection(channels, keyChannels, keyChannels);
    this.fObject = projection(channels, keyChannels, keyChannels);
    this.fDown = projection(channels, keyChannels);
    this.fUp = projection(keyChannels, channels);
  }

  protected forward(pixels: Tensor4D, regions: Tensor4D): Tensor4D {
    const queries = this.fPixel.call(pixels);
    const keys = rowsOf(this.fObject.call(regions));
    const logits = matMul(rowsOf(queries), keys, { transposeB: true });

    const shares = softmax(mul(logits, queries.shape[3] ** -0.5));
    const attended = matMul(shares, rowsOf(this.fDown.call(regions)));
    return this.fUp.call(reshape(attended, queries.shape));
  }
}

/** Tells each pixel of the regions, which have a channel each in `regions`. */
export class OcrHead extends Module<[features: Tensor4D, regions: Tensor4D]> {
  private readonly objectContextBlock: ObjectAttention;
  private readonly convBnDropout: Sequential;

  constructor(channels: number, keyChannels: number) {
    super();
    this.objectContextBlock = new ObjectAttention(channels, keyChannels);
    this.convBnDropout = projection(2 * channels, channels);
  }

  protected forward(features: Tensor4D, regions: Tensor4D): Tensor4D {
    const [batch, , , channels] = features.shape;
    const means = matMul(softmax(rowsOf(regions), 1), rowsOf(features), { transposeA: true });
    const context = this.objectContextBlock.call(
      features,
      reshape(means, [batch, -1, 1, channels]),
    );

    const mixed = this.convBnDropout.call(concat([context, features]));
    return this.training ? dropChannels(mixed) : mixed;
  }
}

function dropChannels(x: Tensor4D): Tensor4D {
  const [batch, , , channels] = x.shape;
  const random = layerRandom();
  const gains = Float32Array.from({ length: batch * channels }, () =>
    random.chance(DROPOUT) ? 0 : 1 / (1 - DROPOUT),
  );
  return mul(x, tensor(gains, [batch, 1, 1, channels]));
}

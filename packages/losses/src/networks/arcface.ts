import {
  BatchNorm2d,
  Conv2d,
  Lambda,
  type Layer,
  Linear,
  Module,
  PReLU,
  Sequential,
} from '@limpid/core/nn';
import {
  add,
  maxPool2d,
  mean,
  mul,
  reshape,
  sigmoid,
  type Tensor2D,
  type Tensor4D,
  toChannelsFirst,
} from '@limpid/ops';

export const FACE_SIDE = 112;

/** Each stage halves the side. */
const STAGES = [
  { width: 64, units: 3 },
  { width: 128, units: 4 },
  { width: 256, units: 14 },
  { width: 512, units: 3 },
];
const FIRST_WIDTH = 64;
const LAST_WIDTH = 512;
const LAST_SIDE = FACE_SIDE / 2 ** STAGES.length;
const EMBEDDING_SIZE = 512;
const SQUEEZE = 16;

/** Scales each channel by what the whole image says of it (Hu et al., 2018). */
class SqueezeExcitation extends Module {
  private readonly fc1: Conv2d;
  private readonly fc2: Conv2d;

  constructor(width: number) {
    super();
    this.fc1 = new Conv2d(width, width / SQUEEZE, 1, { bias: false, activation: 'relu' });
    this.fc2 = new Conv2d(width / SQUEEZE, width, 1, { bias: false });
  }

  protected forward(x: Tensor4D): Tensor4D {
    const summary = mean(x, [1, 2], { keepDims: true }) as Tensor4D;
    return mul(x, sigmoid(this.fc2.call(this.fc1.call(summary))));
  }
}

class ResidualUnit extends Module {
  private readonly shortcutLayer: Layer;
  private readonly resLayer: Sequential;

  constructor(inputs: number, width: number, stride: number) {
    super();
    this.shortcutLayer =
      inputs === width
        ? new Lambda((x) => (stride === 1 ? x : maxPool2d(x, 1, { stride })))
        : new Sequential([
            new Conv2d(inputs, width, 1, { stride, bias: false }),
            new BatchNorm2d(width),
          ]);
    this.resLayer = new Sequential([
      new BatchNorm2d(inputs),
      new Conv2d(inputs, width, 3, { bias: false }),
      new PReLU(width),
      new Conv2d(width, width, 3, { stride, bias: false }),
      new BatchNorm2d(width),
      new SqueezeExcitation(width),
    ]);
  }

  protected forward(x: Tensor4D): Tensor4D {
    return add(this.resLayer.call(x), this.shortcutLayer.call(x));
  }
}

class EmbeddingHead extends Module<[Tensor4D], Tensor2D> {
  private readonly before = new BatchNorm2d(LAST_WIDTH);
  private readonly linear = new Linear(LAST_WIDTH * LAST_SIDE ** 2, EMBEDDING_SIZE);
  private readonly after = new BatchNorm2d(EMBEDDING_SIZE);

  protected forward(x: Tensor4D): Tensor2D {
    const [batch] = x.shape;
    const flat = reshape(toChannelsFirst(this.before.call(x)), [batch, 1, 1, x.size / batch]);
    return reshape(this.after.call(this.linear.call(flat) as Tensor4D), [batch, EMBEDDING_SIZE]);
  }

  /** The keys 1 and 2 were dropout and flattening. */
  protected override fields(): [string, unknown][] {
    return Object.entries({ 0: this.before, 3: this.linear, 4: this.after });
  }
}

/** IR-SE50 (Deng et al., 2019), which embeds aligned faces of 112 × 112 pixels from -1 to 1. */
export class ArcFace extends Module<[Tensor4D], Tensor2D> {
  private readonly inputLayer = new Sequential([
    new Conv2d(3, FIRST_WIDTH, 3, { bias: false }),
    new BatchNorm2d(FIRST_WIDTH),
    new PReLU(FIRST_WIDTH),
  ]);
  private readonly body = new Sequential(
    STAGES.flatMap(({ width, units }, stage) => [
      new ResidualUnit(STAGES[stage - 1]?.width ?? FIRST_WIDTH, width, 2),
      ...Array.from({ length: units - 1 }, () => new ResidualUnit(width, width, 1)),
    ]),
  );
  private readonly outputLayer = new EmbeddingHead();

  protected forward(faces: Tensor4D): Tensor2D {
    return this.outputLayer.call(this.body.call(this.inputLayer.call(faces)));
  }
}

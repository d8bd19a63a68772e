import { buffer, initialValues, Module, normal, parameter, uniform } from '@limpid/core/nn';
import {
  add,
  clamp,
  concat,
  div,
  exp,
  matMul,
  mul,
  narrow,
  neg,
  reshape,
  sin,
  split,
  sqrt,
  square,
  sub,
  sum,
  tensor,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  type Variable,
} from '@limpid/ops';

import { EqualisedLinear, scaledConv } from '../layers/equalised.js';
import type { Signal } from './signals.js';

const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

/** Plane waves in place of a learnt constant, so that the image can be moved by any amount. */
export class FourierInput extends Module<[latent: Tensor2D, transform?: Tensor]> {
  private readonly weight: Variable;
  /** From a point of the image to the point that it shows of the unmoved one. */
  readonly transform: Variable;
  private readonly freqs: Variable;
  private readonly phases: Variable;
  /** Gives a turn, as its cosine and sine in any unit, and a shift. */
  private readonly affine: EqualisedLinear;
  private readonly signal: Signal;

  constructor(signal: Signal, latentSize: number) {
    super();
    const { channels, cutoff } = signal;
    this.signal = signal;
    this.weight = parameter([channels, channels], normal(0, 1));
    this.transform = buffer(() => tensor(IDENTITY, [3, 3]));
    this.freqs = buffer(() => mul(pointsInDisc(channels), cutoff));
    this.phases = buffer(() => initialValues([channels], uniform(-0.5, 0.5)));
    this.affine = new EqualisedLinear(latentSize, 4, {
      weightKey: 'weight',
      deviation: 0,
      bias: (output) => (output === 0 ? 1 : 0),
    });
  }

  protected forward(latent: Tensor2D, transform: Tensor = this.transform): Tensor4D {
    const { channels, size, samplingRate, cutoff } = this.signal;
    const [batch] = latent.shape;
    const waves = matMul(this.posedWaves(latent), transform);

    // A wave that the transform takes beyond the cutoff fades out before it can alias.
    const frequencies = reshape(lengthsOf(narrow(waves, 2, 0, 2)), [batch, 1, channels]);
    const amplitudes = div(sub(samplingRate / 2, frequencies), samplingRate / 2 - cutoff);

    const cycles = add(matMul(this.pixelCentres(), waves, { transposeB: true }), this.phases);
    const values = mul(sin(mul(cycles, 2 * Math.PI)), clamp(amplitudes, 0, 1));
    return scaledConv(
      reshape(values, [batch, size, size, channels]),
      reshape(this.weight, [channels, channels, 1, 1]),
      { scale: 1 / Math.sqrt(channels) },
    );
  }

  /** Each wave's cycles along x, along y and at the origin, once the latent has posed it. */
  private posedWaves(latent: Tensor2D): Tensor {
    const pose = reshape(this.affine.call(latent), [-1, 1, 4]);
    const [cosine, sine, shiftX, shiftY] = split(div(pose, lengthsOf(narrow(pose, 2, 0, 2))), 4, 2);
    const [fx, fy] = split<Tensor>(this.freqs, 2, 1);

    const x = add(mul(cosine, fx), mul(sine, fy));
    const y = sub(mul(cosine, fy), mul(sine, fx));
    return concat([x, y, neg(add(mul(x, shiftX), mul(y, shiftY)))], 2);
  }

  /** As (x, y, 1), where the final image runs from -0.5 to 0.5. */
  private pixelCentres(): Tensor {
    const { size, samplingRate } = this.signal;
    const places = Array.from({ length: size }, (_, i) => (i + 0.5 - size / 2) / samplingRate);
    const points = places.flatMap((y) => places.flatMap((x) => [x, y, 1]));
    return tensor(points, [1, size * size, 3]);
  }
}

function lengthsOf(vectors: Tensor): Tensor {
  return sqrt(sum(square(vectors), -1, { keepDims: true }));
}

/** Evenly spread: for a normal point at a distance r, `exp(-r² / 2)` is uniform. */
function pointsInDisc(count: number): Tensor {
  const points = initialValues([count, 2], normal(0, 1));
  const distances = add(lengthsOf(points), Number.EPSILON);
  return mul(div(points, distances), exp(mul(square(distances), -1 / 4)));
}

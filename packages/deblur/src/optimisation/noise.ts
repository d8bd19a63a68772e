import {
  addScaled,
  type Random,
  type Shape,
  sizeOf,
  tensor,
  type Tensor4D,
  type TensorOf,
  tidy,
  type Variable,
  variable,
} from '@limpid/ops';

const INPUT_RANGE = 0.1;

export function normalNoise<const S extends Shape>(shape: S, random: Random): TensorOf<S> {
  return tensor(
    new Float32Array(sizeOf(shape)).map(() => random.normal()),
    shape,
  );
}

/** The input of a deep prior: fixed uniform noise, with a little fresh normal noise at each pass. */
export class PriorInput {
  readonly fixed: Variable;
  private readonly deviation: number;
  private readonly random: Random;
  /** Each pass reads it from a random offset. Drawing anew would take a tenth of a step's time. */
  private readonly pool: Float32Array;

  constructor(shape: Shape, deviation: number, random: Random) {
    const values = new Float32Array(sizeOf(shape)).map(() => random.uniform(0, INPUT_RANGE));
    this.fixed = tidy(() => variable(tensor(values, shape), { trainable: false }));
    this.deviation = deviation;
    this.random = random;
    this.pool = new Float32Array(2 * values.length).map(() => random.normal());
  }

  draw(): Tensor4D {
    const { fixed, pool, deviation } = this;
    const offset = this.random.integer(0, fixed.size);
    const fresh = pool.subarray(offset, offset + fixed.size);
    return tidy(() => addScaled(fixed, tensor(fresh, fixed.shape), deviation)) as Tensor4D;
  }

  dispose(): void {
    this.fixed.dispose();
  }
}

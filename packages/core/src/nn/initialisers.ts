import {
  Random,
  type Shape,
  sizeOf,
  tensor,
  type Tensor,
  tidy,
  variable,
  type Variable,
} from '@limpid/ops';

/** Given a parameter's shape, in PyTorch's layout, returns what draws each of its values. */
export type Initialiser = (shape: Shape, random: Random) => (index: number) => number;

let source: Random | undefined = new Random(0, 'initialisation');

/** Makes the parameters of all modules built from now on a function of `seed`. */
export function seedInitialisation(seed: number): void {
  source = new Random(seed, 'initialisation');
}

/** Builds modules with zeros for parameters, which is faster where a file will replace them. */
export function withoutInitialisation<T>(build: () => T): T {
  return withInitialisation(undefined, build);
}

/** Builds modules whose parameters come from `random`, and leaves later modules' as they would be. */
export function withInitialisation<T>(random: Random | undefined, build: () => T): T {
  const outer = source;
  source = random;
  try {
    return build();
  } finally {
    source = outer;
  }
}

/** A trainable tensor. Keep it in a field of a module. */
export function parameter(shape: Shape, initialiser: Initialiser): Variable {
  return tidy(() => variable(initialValues(shape, initialiser)));
}

export function initialValues(shape: Shape, initialiser: Initialiser): Tensor {
  const values = new Float32Array(sizeOf(shape));
  if (source) {
    const draw = initialiser(shape, source);
    for (let index = 0; index < values.length; index++) {
      values[index] = draw(index);
    }
  }
  return tensor(values, shape);
}

export interface WeightOptions {
  bias?: boolean;
  /** Draws the weight, and starts the bias at zero. Without it, both start as in PyTorch. */
  initialiser?: Initialiser;
}

/** The parameters of a linear layer or a convolution. */
export function weightAndBias(
  shape: Shape,
  outputs: number,
  { bias = true, initialiser }: WeightOptions,
): [weight: Variable, bias: Variable | undefined] {
  return [
    parameter(shape, initialiser ?? layerDefault(shape)),
    bias ? parameter([outputs], initialiser ? constant(0) : layerDefault(shape)) : undefined,
  ];
}

export function constant(value: number): Initialiser {
  return () => () => value;
}

export function uniform(low: number, high: number): Initialiser {
  return (_, random) => () => random.uniform(low, high);
}

export function normal(mean: number, deviation: number): Initialiser {
  return (_, random) => () => random.normal(mean, deviation);
}

/** A normal distribution cut off at `±bound`, as transformers use. */
export function truncatedNormal(deviation: number, bound = 2): Initialiser {
  return (_, random) => () => {
    let value: number;
    do {
      value = random.normal(0, deviation);
    } while (Math.abs(value) > bound);
    return value;
  };
}

export interface KaimingOptions {
  /** The slope of the leaky ReLU that follows. */
  slope?: number;
  /** Whether to keep the variance of the activations (`in`) or of the gradients (`out`). */
  fan?: 'in' | 'out';
  /** Residual branches start small: ESRGAN scales its by 0.1. */
  scale?: number;
}

/** He et al., 2015. */
export function kaimingNormal(options: KaimingOptions = {}): Initialiser {
  return (shape, random) => normal(0, kaimingDeviation(shape, options))(shape, random);
}

export function kaimingUniform(options: KaimingOptions = {}): Initialiser {
  return (shape, random) => uniformOfDeviation(kaimingDeviation(shape, options))(shape, random);
}

/** Glorot and Bengio, 2010. */
export function xavierNormal(gain = 1): Initialiser {
  return (shape, random) => normal(0, gain * xavierDeviation(shape))(shape, random);
}

export function xavierUniform(gain = 1): Initialiser {
  return (shape, random) => uniformOfDeviation(gain * xavierDeviation(shape))(shape, random);
}

/** What PyTorch gives both the weight and the bias of a layer with a weight of this shape. */
export function layerDefault(weight: Shape): Initialiser {
  const bound = 1 / Math.sqrt(fansOf(weight).in);
  return uniform(-bound, bound);
}

function fansOf([outputs, inputs = 1, ...kernel]: Shape): { in: number; out: number } {
  return { in: inputs * sizeOf(kernel), out: outputs * sizeOf(kernel) };
}

function kaimingDeviation(shape: Shape, options: KaimingOptions): number {
  const { slope = 0, fan = 'in', scale = 1 } = options;
  return scale * Math.sqrt(2 / (1 + slope ** 2) / fansOf(shape)[fan]);
}

function xavierDeviation(shape: Shape): number {
  const fans = fansOf(shape);
  return Math.sqrt(2 / (fans.in + fans.out));
}

function uniformOfDeviation(deviation: number): Initialiser {
  return uniform(-Math.sqrt(3) * deviation, Math.sqrt(3) * deviation);
}

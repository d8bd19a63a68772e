import { formatShape, type Pair, type Shape, toPair } from '../shape.js';

export interface ConvOptions {
  stride?: number | Pair;
  /** Zeros added on both sides. */
  padding?: number | Pair;
  dilation?: number | Pair;
  groups?: number;
}

type Shape4D = readonly [number, number, number, number];

/** Everything that fixes a convolution. Its two backward passes share the same description. */
export interface ConvGeometry {
  /** NHWC. */
  input: Shape4D;
  /** [output channels, input channels / groups, height, width], as in PyTorch. */
  weight: Shape4D;
  /** NHWC. */
  output: Shape4D;
  stride: Pair;
  padding: Pair;
  dilation: Pair;
  groups: number;
}

export function convGeometry(input: Shape, weight: Shape, options: ConvOptions): ConvGeometry {
  const stride = toPair(options.stride ?? 1);
  const padding = toPair(options.padding ?? 0);
  const dilation = toPair(options.dilation ?? 1);
  const groups = options.groups ?? 1;

  const refuse = (cause: string): RangeError =>
    new RangeError(
      `cannot convolve an NHWC input of ${formatShape(input)} with a weight of ` +
        `${formatShape(weight)}: ${cause}`,
    );
  if (!isShape4D(input) || !isShape4D(weight)) {
    throw refuse('both need four axes');
  }
  if (!areWhole([...stride, ...dilation, groups], 1) || !areWhole(padding, 0)) {
    throw refuse(
      'stride, dilation and groups must be whole and positive, and padding not negative',
    );
  }
  if (input[3] !== weight[1] * groups || weight[0] % groups !== 0) {
    throw refuse(`the channels do not match, with groups = ${groups}`);
  }

  const [height, width] = [0, 1].map((axis) => {
    const span = (weight[axis + 2] - 1) * dilation[axis] + 1;
    return Math.floor((input[axis + 1] + 2 * padding[axis] - span) / stride[axis]) + 1;
  });
  if (height < 1 || width < 1) {
    throw refuse('the padded input is smaller than the kernel');
  }

  const output = [input[0], height, width, weight[0]] as const;
  return { input, weight, output, stride, padding, dilation, groups };
}

function isShape4D(shape: Shape): shape is Shape4D {
  return shape.length === 4;
}

function areWhole(values: readonly number[], least: number): boolean {
  return values.every((value) => Number.isInteger(value) && value >= least);
}

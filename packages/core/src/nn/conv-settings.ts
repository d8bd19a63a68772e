import { type ConvOptions, type Pair, type Shape, toPair } from '@limpid/ops';

/** Fills in the defaults, among them the padding that keeps the size under an odd kernel. */
export function convOptions(kernel: Pair, given: ConvOptions): Required<ConvOptions> {
  const { stride = 1, dilation = 1, groups = 1 } = given;
  const [rows, columns] = samePadding(kernel, toPair(dilation));
  return { stride, padding: given.padding ?? [rows, columns], dilation, groups };
}

export function samePadding(kernel: Shape, dilation: Shape): number[] {
  return kernel.map((length, axis) => Math.floor(((length - 1) * dilation[axis]) / 2));
}

export function convWeightShape(inputs: number, outputs: number, kernel: Shape, groups = 1): Shape {
  if (inputs % groups !== 0 || outputs % groups !== 0) {
    throw new RangeError(`${inputs} and ${outputs} channels do not divide into ${groups} groups`);
  }
  return [outputs, inputs / groups, ...kernel];
}

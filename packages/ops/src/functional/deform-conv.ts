import { convGeometry, type ConvOptions } from '../primitives/conv-geometry.js';
import { composedDeformConv, type DeformGeometry } from '../primitives/deform-composed.js';
import { DEFORM_CONV } from '../primitives/deform-conv.js';
import { concat } from '../primitives/layout.js';
import { apply } from '../primitives/primitive.js';
import { formatShape, isSameShape, type Shape } from '../shape.js';
import { ones, type Tensor, type Tensor4D, tidy } from '../tensor.js';

export interface DeformConv2dOptions extends ConvOptions {
  /** Runs of input channels that each have offsets of their own, independently of `groups`. */
  deformGroups?: number;
  /** Channel `group · taps + tap` multiplies that tap's sample, as it is (Zhu et al., 2019). */
  mask?: Tensor4D;
  bias?: Tensor;
}

/**
 * Deformable convolution (Dai et al., 2017) on NHWC input: each tap is read at an offset, in pixels.
 * Channel `2 · (group · taps + tap)` of `offset` is dy and the next is dx, the reverse of a flow.
 */
export function deformConv2d(
  x: Tensor4D,
  offset: Tensor4D,
  weight: Tensor,
  { mask, bias, ...options }: DeformConv2dOptions = {},
): Tensor4D {
  const geometry = deformGeometry(x.shape, weight.shape, options);
  const points = geometry.deformGroups * geometry.weight[2] * geometry.weight[3];
  checkShape('offset', offset, geometry.output.with(3, 2 * points));
  checkShape('mask', mask, geometry.output.with(3, points));
  checkShape('bias', bias, [geometry.output[3]]);

  return tidy(() => {
    const operands = [x, weight, concat([offset, mask ?? ones(geometry.output.with(3, points))])];
    return geometry.groups === 1
      ? apply(DEFORM_CONV, bias ? [...operands, bias] : operands, geometry)
      : composedDeformConv(operands, geometry, bias);
  }) as Tensor4D;
}

export function deformGeometry(
  input: Shape,
  weight: Shape,
  { deformGroups = 1, ...options }: ConvOptions & { deformGroups?: number },
): DeformGeometry {
  const geometry = convGeometry(input, weight, options);
  if (!Number.isInteger(deformGroups) || deformGroups < 1 || input[3] % deformGroups !== 0) {
    throw new RangeError(`deformConv2d: ${input[3]} channels do not divide by ${deformGroups}`);
  }
  return { ...geometry, deformGroups };
}

export function checkShape(name: string, given: Tensor | undefined, expected: Shape): void {
  if (given && !isSameShape(given.shape, expected)) {
    throw new RangeError(
      `deformConv2d: the ${name} must be ${formatShape(expected)}, not ${formatShape(given.shape)}`,
    );
  }
}

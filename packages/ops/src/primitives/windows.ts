/**
 * Bilinear reading of an image in windows around computed positions, with zeros outside it. A
 * position that is not finite is outside. Warping, deformable convolution, cost volumes and all their
 * gradients are the four derivatives of one sum:
 *
 *     Σ weights[point, tap] · ⟨vectors[point], image(positions[point] + tap)⟩
 *
 * It is linear in all but the positions, so the gradients of these primitives are one another.
 */
import { pullback } from '../autograd/tape.js';
import { formatShape, isSameShape } from '../shape.js';
import { tensor, type Tensor, type Tensor3D } from '../tensor.js';
import { add, mul } from './arithmetic.js';
import { narrow } from './layout.js';
import { floor } from './math.js';
import { apply, type Primitive } from './primitive.js';
import { where } from './selection.js';
import {
  inputsFor,
  shapeOfOperand,
  type WindowGeometry,
  windowGeometry,
  type WindowOperands,
  type WindowOptions,
  type WindowRole,
} from './window-geometry.js';
import { portableDots, portableSlopes, portableSpread, portableSum } from './windows-portable.js';

/** Those that a derivative reads must be there. */
type Operands = Partial<WindowOperands>;

const DERIVATIVES: Record<WindowRole, Primitive<WindowGeometry>> = {
  image: derivativeFor('image', 'windowSpread', portableSpread),
  vectors: derivativeFor('vectors', 'windowSum', portableSum),
  weights: derivativeFor('weights', 'windowDots', portableDots),
  positions: derivativeFor('positions', 'windowSlopes', portableSlopes),
};

/** The weighted sum of the taps of each window: [batch, points, channels]. */
export function windowSum(
  operands: Omit<WindowOperands, 'vectors'>,
  options: WindowOptions,
): Tensor3D {
  const geometry = windowGeometry(operands.image, operands.positions, options);
  return derive('vectors', operands, geometry) as Tensor3D;
}

/** The dot product of each vector with each tap of its window: [batch, points, taps]. */
export function windowDots(
  operands: Omit<WindowOperands, 'weights'>,
  options: WindowOptions,
): Tensor3D {
  const geometry = windowGeometry(operands.image, operands.positions, options);
  return derive('weights', operands, geometry) as Tensor3D;
}

/** Each vector, times each weight, added where its tap lies. The image only gives the shape. */
export function windowSpread(operands: WindowOperands, options: WindowOptions): Tensor {
  return derive('image', operands, windowGeometry(operands.image, operands.positions, options));
}

/** The derivative of the whole sum for each position: [batch, points, 2]. */
export function windowSlopes(operands: WindowOperands, options: WindowOptions): Tensor {
  return derive('positions', operands, windowGeometry(operands.image, operands.positions, options));
}

function derive(role: WindowRole, operands: Operands, geometry: WindowGeometry): Tensor {
  return apply(DERIVATIVES[role], pick(operands, inputsFor(role)), geometry);
}

function derivativeFor(
  role: WindowRole,
  name: string,
  portable: Primitive<WindowGeometry>['portable'],
): Primitive<WindowGeometry> {
  const roles = inputsFor(role);
  return {
    name,
    portable,
    shape: (inputs, geometry) => {
      roles.forEach((input, index) => {
        const [given, expected] = [inputs[index].shape, shapeOfOperand(input, geometry)];
        if (!isSameShape(given, expected)) {
          throw new RangeError(
            `${name}: the ${input} must be ${formatShape(expected)}, not ${formatShape(given)}`,
          );
        }
      });
      return shapeOfOperand(role, geometry);
    },
    gradient: (inputs, _, geometry) =>
      roles.map((target) => {
        const needed = roles.filter((input) => inputsFor(target).includes(input));
        return pullback(pick(label(inputs, roles), needed), (g, ...saved) =>
          role === 'positions'
            ? pullThroughSlopes(g, target, label(saved, needed), geometry)
            : derive(target, { ...label(saved, needed), [role]: g }, geometry),
        );
      }),
  };
}

/**
 * Between two pixels the sum is linear along each axis, so a slope is the sum at the far pixel less
 * that at the near one, and has the gradients of those two sums.
 */
function pullThroughSlopes(
  g: Tensor,
  target: WindowRole,
  operands: Operands,
  geometry: WindowGeometry,
): Tensor {
  const { positions, weights } = operands as WindowOperands;

  const share = (axis: number, isFar: boolean): Tensor => {
    const isAxis: Tensor = tensor([1 - axis, axis], [2]);
    const pixel = add(floor(positions), isFar ? geometry.spacing : 0);
    const moved = { ...operands, positions: where(isAxis, pixel, positions) };
    const factor = mul(narrow(g, 2, axis, 1), isFar ? 1 : -1);
    if (target === 'weights') {
      return mul(derive(target, moved, geometry), factor);
    }
    const pulled = derive(target, { ...moved, weights: mul(weights, factor) }, geometry);
    return target === 'positions' ? where(isAxis, 0, pulled) : pulled;
  };
  return add(add(share(0, true), share(0, false)), add(share(1, true), share(1, false)));
}

function pick(operands: Operands, roles: readonly WindowRole[]): Tensor[] {
  return roles.map((role) => (operands as WindowOperands)[role]);
}

function label(tensors: readonly Tensor[], roles: readonly WindowRole[]): Operands {
  return Object.fromEntries(roles.map((role, index) => [role, tensors[index]]));
}

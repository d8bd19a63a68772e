import type { Tensor } from '../tensor.js';

/** The four tensors that reading windows ties together. */
export interface WindowOperands {
  /** [batch, height, width, groups · channels]. */
  image: Tensor;
  /** [batch, points, channels]. */
  vectors: Tensor;
  /** [batch, points, taps]. */
  weights: Tensor;
  /** [batch, points, 2]: the centre of each window, in pixels. */
  positions: Tensor;
}

export type WindowRole = keyof WindowOperands;

export interface WindowOptions {
  /** A window has `2 · radius + 1` taps each way, so the default of 0 reads a single point. */
  radius?: number;
  /** Pixels from tap to tap. The fraction of a position blends each tap with the next tap. */
  spacing?: number;
  /** The order of a position's coordinates. The first is also the slow axis of the taps. */
  order?: 'xy' | 'yx';
  /** Runs of the image's channels, of which a point reads one. */
  groups?: number;
  /** So many points in a row read the same group, and the groups take turns. */
  pointsPerTurn?: number;
}

export interface WindowGeometry extends Required<WindowOptions> {
  batch: number;
  height: number;
  width: number;
  /** In each group. */
  channels: number;
  points: number;
}

export function windowGeometry(
  image: Tensor,
  positions: Tensor,
  { radius = 0, spacing = 1, order = 'xy', groups = 1, pointsPerTurn = 1 }: WindowOptions,
): WindowGeometry {
  const [batch, height, width, depth] = image.shape as number[];
  const [, points] = positions.shape as number[];
  const channels = depth / groups;
  return { batch, height, width, channels, points, radius, spacing, order, groups, pointsPerTurn };
}

export function shapeOfOperand(role: WindowRole, geometry: WindowGeometry): number[] {
  const { batch, height, width, groups, channels, points, radius } = geometry;
  return {
    image: [batch, height, width, groups * channels],
    vectors: [batch, points, channels],
    weights: [batch, points, (2 * radius + 1) ** 2],
    positions: [batch, points, 2],
  }[role];
}

/** What the derivative for one operand depends on, in the order that its kernel takes them. */
export function inputsFor(role: WindowRole): WindowRole[] {
  const linear = (['image', 'vectors', 'weights'] as const).filter((other) => other !== role);
  return [...linear, 'positions'];
}

import { formatShape, isSameShape } from '@limpid/ops';

import type { PlainArray } from './adapter.js';
import { type RecordedCase, storedArray } from './case-file.js';
import { relativeError } from './relative-error.js';

/** Keeps a faint gradient from being judged against its own rounding noise. */
const NORM_FLOOR_SHARE = 1e-3;

export function outputProblems(
  recorded: RecordedCase,
  outputs: ReadonlyMap<string, PlainArray>,
): string[] {
  return Object.entries(recorded.outputs).flatMap(([name, { shape, step }]) => {
    const output = outputs.get(name);
    if (output === undefined || !isSameShape(output.shape, shape)) {
      const found = output ? `has the shape ${formatShape(output.shape)}` : 'is missing';
      return [`output ${name} ${found}, expected ${formatShape(shape)}`];
    }

    const expected = storedArray(recorded, `output/${name}`).data;
    const actual = Array.from(expected, (_, index) => output.data[index * step]);
    return beyond(`output ${name}`, relativeError(actual, expected), recorded.tolerance);
  });
}

/** A gradient that is missing counts as zero. */
export function gradientProblems(
  recorded: RecordedCase,
  gradients: ReadonlyMap<string, PlainArray>,
): string[] {
  const { gradientNorms, gradientTolerance, stored, tolerance } = recorded;
  const floor = NORM_FLOOR_SHARE * Math.max(...Object.values(gradientNorms));

  return Object.entries(gradientNorms).flatMap(([key, expected]) => {
    const whole = stored.get(`gradient/${key}`)?.data;
    const gradient = gradients.get(key)?.data ?? new Float32Array(whole?.length ?? 0);
    const norm = normOf(gradient);
    const normError = norm === expected ? 0 : Math.abs(norm - expected) / (expected + floor);

    return [
      ...beyond(`gradient norm of ${key}`, normError, gradientTolerance),
      ...(whole ? beyond(`gradient of ${key}`, relativeError(gradient, whole), tolerance) : []),
    ];
  });
}

/** A plain loop, since a network may have a hundred million gradients. */
function normOf(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) {
    total += values[index] ** 2;
  }
  return Math.sqrt(total);
}

function beyond(what: string, error: number, tolerance: number): string[] {
  return error <= tolerance
    ? []
    : [`${what}: error ${error.toExponential(1)}, allowed ${tolerance}`];
}

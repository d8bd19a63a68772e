// A network has one scale, and users ask for any. Each tile is resampled on its way into the
// output, so the image at the network's own scale never exists and nothing is rounded twice.

import type { Patch } from './patch.js';
import type { Axis, Span } from './tiling.js';

export const LANCZOS_LOBES = 3;

/** How one output position is mixed from consecutive positions of a patch. */
interface Taps {
  readonly first: number;
  readonly weights: Float32Array;
}

/** The taps for each output position of a span. */
export type Filter = readonly Taps[];

/** The input pixels that resampling reads beyond a span, with one lobe to spare for rounding. */
export function resamplingMargin({ length, outputLength }: Axis, scale: number): number {
  const coarsest = Math.min(scale, outputLength / length);
  return outputLength === length * scale ? 0 : Math.ceil((LANCZOS_LOBES + 1) / coarsest);
}

/** Lanczos, widened when it shrinks so that it does not alias. Pillow's `LANCZOS` is the same. */
export function planFilter(axis: Axis, span: Span, scale: number): Filter {
  const sourceLength = axis.length * scale;
  const stride = sourceLength / axis.outputLength;
  const stretch = Math.max(1, stride);
  const reach = stride === 1 ? 0.5 : LANCZOS_LOBES * stretch;
  const [least, most] = axis.wrap ? [-Infinity, Infinity] : [0, sourceLength];

  return Array.from({ length: span.end - span.start }, (_, index) => {
    const centre = (span.start + index + 0.5) * stride;
    const first = Math.max(least, Math.round(centre - reach));
    const length = Math.min(most, Math.round(centre + reach)) - first;
    const weights = Array.from({ length }, (_, at) =>
      lanczos((first + at + 0.5 - centre) / stretch),
    );
    const total = weights.reduce((sum, weight) => sum + weight);
    return {
      first: first - span.origin * scale,
      weights: Float32Array.from(weights, (weight) => weight / total),
    };
  });
}

/** The weight at a distance of less than {@link LANCZOS_LOBES} pixels. */
export function lanczos(distance: number): number {
  const angle = Math.PI * distance;
  return angle === 0
    ? 1
    : (LANCZOS_LOBES * Math.sin(angle) * Math.sin(angle / LANCZOS_LOBES)) / angle ** 2;
}

/** The rows of output that a patch gives. Each is valid until the next is asked for. */
export function* resample(patch: Patch, rows: Filter, columns: Filter): Generator<Float32Array> {
  const { channels, values } = patch;
  const rowLength = patch.width * channels;
  const outputLength = columns.length * channels;

  if (isCrop(rows) && isCrop(columns)) {
    for (const { first } of rows) {
      const start = first * rowLength + columns[0].first * channels;
      yield values.subarray(start, start + outputLength);
    }
    return;
  }

  const mixed = new Float32Array(rowLength);
  const output = new Float32Array(outputLength);
  for (const taps of rows) {
    mixRows(values, taps, mixed);
    mixColumns(mixed, columns, channels, output);
    yield output;
  }
}

function isCrop(filter: Filter): boolean {
  return filter.every(
    ({ first, weights }, at) => weights.length === 1 && first === filter[0].first + at,
  );
}

function mixRows(values: Float32Array, { first, weights }: Taps, mixed: Float32Array): void {
  const { length } = mixed;
  for (let index = 0; index < length; index++) {
    let sum = 0;
    for (let tap = 0, from = first * length + index; tap < weights.length; tap++, from += length) {
      sum += weights[tap] * values[from];
    }
    mixed[index] = sum;
  }
}

function mixColumns(
  row: Float32Array,
  filter: Filter,
  channels: number,
  output: Float32Array,
): void {
  let to = 0;
  for (const { first, weights } of filter) {
    for (let channel = 0; channel < channels; channel++) {
      let sum = 0;
      for (let tap = 0; tap < weights.length; tap++) {
        sum += weights[tap] * row[(first + tap) * channels + channel];
      }
      output[to++] = sum < 0 ? 0 : sum > 1 ? 1 : sum;
    }
  }
}

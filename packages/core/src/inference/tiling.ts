// Tiling works on one axis at a time: a tile is a span of rows crossed with a span of columns.

export interface Axis {
  /** In pixels of the input. */
  readonly length: number;
  readonly outputLength: number;
  /** Whether the two ends meet, as in a texture. */
  readonly wrap: boolean;
}

export interface TileRules {
  /** The most input pixels that a tile adds to the one before. `Infinity` gives one tile. */
  readonly size: number;
  /** The input pixels of context that a result needs on each side. */
  readonly margin: number;
  /** The network takes only lengths that this divides. */
  readonly multiple: number;
}

export interface Span {
  /** Where in the input the network's window starts. With `wrap` it can be negative. */
  readonly origin: number;
  /** The input position that each position of the window shows. */
  readonly sources: Int32Array;
  /** The part of the output that this span writes: from `start` up to `end`. */
  readonly start: number;
  readonly end: number;
}

/**
 * Splits an axis into windows of one length, so that the backend reuses its buffers and no tile is
 * a sliver. They start on the network's multiple, so a pixel has the same place in a block as it
 * has in the whole image, and the margins are thrown away, so nothing needs blending.
 */
export function planSpans(axis: Axis, rules: TileRules): Span[] {
  const align = (value: number): number => Math.ceil(value / rules.multiple) * rules.multiple;
  const margin = align(rules.margin);

  // Only a wrapped image has context beyond its ends.
  const first = axis.wrap ? -margin : 0;
  const extent = align(axis.length) + (axis.wrap ? 2 * margin : 0);
  const inner = extent - 2 * margin;

  const isWhole = inner <= rules.size;
  const step = isWhole ? inner : align(inner / Math.ceil(inner / rules.size));
  const count = isWhole ? 1 : Math.ceil(inner / step);
  const window = step + 2 * margin;

  const boundary = (index: number): number => {
    const position = index === count ? axis.length : first + margin + index * step;
    const share = Math.min(1, position / axis.length);
    return index === 0 ? 0 : Math.round(share * axis.outputLength);
  };
  const fold = axis.wrap ? repeat : reflect;

  return Array.from({ length: count }, (_, index) => {
    const origin = first + Math.min(index * step, extent - window);
    const sources = Int32Array.from({ length: window }, (_, at) => fold(origin + at, axis.length));
    return { origin, sources, start: boundary(index), end: boundary(index + 1) };
  }).filter(({ start, end }) => end > start);
}

export function repeat(position: number, length: number): number {
  return ((position % length) + length) % length;
}

/** PyTorch's `reflect` padding, carried on for images shorter than their padding. */
function reflect(position: number, length: number): number {
  const period = Math.max(1, 2 * (length - 1));
  const phase = position % period;
  return phase < length ? phase : period - phase;
}

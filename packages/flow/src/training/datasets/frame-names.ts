import { compareNatural } from '@limpid/fileio/base';

/** Each distinct value once, in natural order. */
export function distinct(values: readonly string[]): string[] {
  return [...new Set(values)].sort(compareNatural);
}

/** Steps the number that ends a name such as `alley_1/frame_0009`, and keeps its digits. */
export function stepFrame(frame: string, step: number): string {
  return frame.replace(/\d+$/, (number) =>
    String(Number(number) + step).padStart(number.length, '0'),
  );
}

/**
 * The frames that should start a pair, in sequences whose last frame has a flow file of its own. A
 * frame with no neighbour and a flow with no frame are among them, so that what they lack is named.
 */
export function sequenceStarts(frames: readonly string[], flows: readonly string[]): string[] {
  const present = new Set(frames);
  const isLast = (frame: string): boolean =>
    present.has(frame) && present.has(stepFrame(frame, -1)) && !present.has(stepFrame(frame, 1));
  return distinct([...frames, ...flows]).filter((frame) => !isLast(frame));
}

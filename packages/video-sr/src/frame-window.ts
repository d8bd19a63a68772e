/** Which frames a sliding window holds, where it would reach past an end of its clip. */

export const PADDINGS = ['replicate', 'reflection', 'reflection_circle', 'circle'] as const;

/**
 * For frame 0 and a window of five:
 *
 * | padding             | window    |
 * | ------------------- | --------- |
 * | `replicate`         | 0 0 0 1 2 |
 * | `reflection`        | 2 1 0 1 2 |
 * | `reflection_circle` | 4 3 0 1 2 |
 * | `circle`            | 3 4 0 1 2 |
 */
export type Padding = (typeof PADDINGS)[number];

export interface WindowShape {
  readonly frames: number;
  /** The place in the window of the frame that it is for. By default, the middle. */
  readonly centre?: number;
  readonly padding: Padding;
}

/** The window round `frame`, in a clip of `length` frames, which may be fewer than the window's. */
export function frameWindow(
  frame: number,
  length: number,
  { frames, centre = Math.floor(frames / 2), padding }: WindowShape,
): number[] {
  const first = frame - centre;
  const last = first + frames - 1;
  const end = length - 1;

  const standIn: Record<Padding, (index: number) => number> = {
    replicate: (index) => (index < 0 ? 0 : end),
    reflection: (index) => index,
    reflection_circle: (index) => (index < 0 ? last - index : first - (index - end)),
    circle: (index) => (index < 0 ? index + frames : index - frames),
  };

  return Array.from({ length: frames }, (_, place) => {
    const index = first + place;
    return index >= 0 && index <= end ? index : bounce(standIn[padding](index), length);
  });
}

/** The frame that any index lands on when a clip plays forwards and backwards without end. */
export function bounce(index: number, length: number): number {
  if (length === 1) {
    return 0;
  }
  const period = 2 * (length - 1);
  const phase = Math.abs(index) % period;
  return phase < length ? phase : period - phase;
}

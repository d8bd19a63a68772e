import type { Point } from '@limpid/web/ui';

import type { StoredFile } from '../../../server/api.js';

export interface Brush {
  readonly mode: 'paint' | 'erase';
  /** In the photo's pixels. */
  readonly diameter: number;
}

export interface Stroke extends Brush {
  readonly points: readonly Point[];
}

/** Its view is white on black, whatever the file is. */
export interface MaskFile extends StoredFile {
  /** A column in the middle of its subject, where that is known. */
  readonly middle?: number;
}

/** An uploaded mask, or none, and what was painted over it. */
export interface Mask {
  readonly base: MaskFile | undefined;
  readonly strokes: readonly Stroke[];
}

export const NO_MASK: Mask = { base: undefined, strokes: [] };
export const INKS = { paint: 'white', erase: 'black' };

export function isBlank({ base, strokes }: Mask): boolean {
  return base === undefined && strokes.every(({ mode }) => mode === 'erase');
}

/** A column in the middle of the subject, where that is known. */
export function middleColumn({ base, strokes }: Mask): number | undefined {
  const painted = strokes.filter(({ mode }) => mode === 'paint').flatMap(({ points }) => points);
  return base === undefined && painted.length > 0
    ? painted.reduce((sum, { x }) => sum + x, 0) / painted.length
    : base?.middle;
}

export function withStroke(mask: Mask, brush: Brush, from: Point): Mask {
  return { ...mask, strokes: [...mask.strokes, { ...brush, points: [from] }] };
}

export function withStrokeExtended(mask: Mask, to: Point): Mask {
  const last = mask.strokes.at(-1);
  return last === undefined
    ? mask
    : { ...mask, strokes: mask.strokes.with(-1, { ...last, points: [...last.points, to] }) };
}

export function withoutLastStroke(mask: Mask): Mask {
  return { ...mask, strokes: mask.strokes.slice(0, -1) };
}

/** SVG path data. It starts with a very short line, so that a single point is drawn as a dot. */
export function pathOf({ points }: Stroke): string {
  const [first, ...rest] = points.map(({ x, y }) => `${x} ${y}`);
  return [`M${first} h0.01`, ...rest].join(' L');
}

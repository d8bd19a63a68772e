import type { Hotkeys, Point, Rectangle, Size, View } from '@limpid/web/ui';
import type { CSSProperties } from 'react';

import type { Region, StoredFile } from '../server/api.js';

/** How far an arrow key moves a thing on screen, in CSS pixels. */
const KEY_STEP = 8;

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

/** A view needs a size even while its page has no file. */
export function sizeOf(file: StoredFile | undefined, scale = 1): Size {
  const side = (length = 1): number => Math.max(1, Math.round(length * scale));
  return { width: side(file?.width), height: side(file?.height) };
}

export function middleOf({ x, y, width, height }: Rectangle): Point {
  return { x: x + width / 2, y: y + height / 2 };
}

/** Lays a layer over a region of a picture, at whatever size that picture is drawn. */
export function covering({ left, top, width, height }: Region, whole: Size): CSSProperties {
  const share = (length: number, of: number): string => `${(100 * length) / of}%`;
  return {
    left: share(left, whole.width),
    top: share(top, whole.height),
    width: share(width, whole.width),
    height: share(height, whole.height),
  };
}

/** Arrow keys that move something across a view's content, by whole pixels of it. */
export function arrowKeys(view: View, moveBy: (distance: Point) => void): Hotkeys {
  const step = Math.max(1, Math.round(KEY_STEP / view.placement.scale));
  return {
    arrowleft: () => moveBy({ x: -step, y: 0 }),
    arrowright: () => moveBy({ x: step, y: 0 }),
    arrowup: () => moveBy({ x: 0, y: -step }),
    arrowdown: () => moveBy({ x: 0, y: step }),
  };
}

/** Moves a point, and keeps it on a pixel of the content. */
export function movedWithin({ width, height }: Size, from: Point, by: Point): Point {
  return { x: clamp(from.x + by.x, 0, width - 1), y: clamp(from.y + by.y, 0, height - 1) };
}

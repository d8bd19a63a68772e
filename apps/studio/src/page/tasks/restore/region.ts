import type { Point, Size } from '@limpid/web/ui';

import type { Region } from '../../../server/api.js';
import { clamp } from '../../geometry.js';

const CLICK_SIDE = 96;
/** A drag that covers fewer pixels than this, one way or the other, counts as a click. */
const LEAST_SIDE = 4;

/** The part of a picture that a drag covers, or for a click the square around it. */
export function regionBetween(from: Point, to: Point, picture: Size): Region {
  const [left, width] = span(from.x, to.x, picture.width);
  const [top, height] = span(from.y, to.y, picture.height);
  return Math.min(width, height) < LEAST_SIDE
    ? regionAround(from, picture)
    : { left, top, width, height };
}

export function regionAround({ x, y }: Point, picture: Size): Region {
  const width = Math.min(CLICK_SIDE, picture.width);
  const height = Math.min(CLICK_SIDE, picture.height);
  return {
    left: clamp(Math.round(x - width / 2), 0, picture.width - width),
    top: clamp(Math.round(y - height / 2), 0, picture.height - height),
    width,
    height,
  };
}

function span(from: number, to: number, extent: number): [start: number, length: number] {
  const [a, b] = [from, to].map((end) => clamp(Math.round(end), 0, extent));
  return [Math.min(a, b), Math.abs(a - b)];
}

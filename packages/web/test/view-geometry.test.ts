import fc from 'fast-check';
import { expect, test } from 'vitest';

import {
  FITTED,
  nextZoom,
  panned,
  place,
  visiblePart,
  zoomed,
  zoomOf,
} from '../src/ui/view-geometry.js';

const frame = {
  content: { width: 1000, height: 500 },
  box: { width: 400, height: 400 },
  density: 1,
};

test('a fitted picture touches two sides and is centred between the others', () => {
  expect(place(FITTED, frame)).toEqual({ scale: 0.4, x: 0, y: 100 });
});

test('100% means screen pixels, also on a dense screen', () => {
  const dense = { ...frame, density: 2 };

  expect(zoomOf(FITTED, dense)).toBe(0.8);
  expect(place(zoomed(FITTED, dense, 1), dense)).toEqual({ scale: 0.5, x: -50, y: 75 });
});

test('zooming in keeps the pixel under the pointer there', () => {
  const within = fc.integer({ min: 0, max: 400 });
  const factor = fc.double({ min: 1, max: 50, noNaN: true });
  fc.assert(
    fc.property(within, within, factor, (x, y, zoom) => {
      const start = zoomed(FITTED, frame, 1);
      const [before, after] = [start, zoomed(start, frame, zoom, { x, y })].map((camera) => {
        const at = place(camera, frame);
        return [(x - at.x) / at.scale, (y - at.y) / at.scale];
      });
      expect(after).toEqual(before.map((value) => expect.closeTo(value, 6)));
    }),
  );
});

test('a pan stops at the edge, and turns back at once', () => {
  const atEdge = panned(zoomed(FITTED, frame, 2), frame, { x: 9999, y: -9999 });

  expect(place(atEdge, frame)).toEqual({ scale: 2, x: 0, y: -600 });
  expect(place(panned(atEdge, frame, { x: -10, y: 10 }), frame)).toEqual({
    scale: 2,
    x: expect.closeTo(-10),
    y: expect.closeTo(-590),
  });
});

test('zoom stays between fitting and 32, and a small picture can still be seen at 100%', () => {
  const small = { ...frame, content: { width: 64, height: 64 } };

  expect(zoomed(FITTED, frame, 0.01)).toBe(FITTED);
  expect(zoomed(FITTED, frame, 500).zoom).toBe(32);
  expect(zoomed(FITTED, small, 0.01).zoom).toBe(1);
  expect([nextZoom(0.4, frame, 1), nextZoom(1, frame, 1), nextZoom(0.5, frame, -1)]).toEqual([
    0.5, 2, 0.4,
  ]);
  expect([nextZoom(4, small, 1), nextZoom(6.25, small, 1)]).toEqual([6.25, 8]);
});

test('the visible part is everything when fitted, and what the box holds when zoomed', () => {
  const visible = (camera) => visiblePart(place(camera, frame), frame);

  expect(visible(FITTED)).toEqual({ x: 0, y: 0, width: 1000, height: 500 });
  expect(visible(zoomed(FITTED, frame, 2))).toEqual({ x: 400, y: 150, width: 200, height: 200 });
});

import { useCallback, useState } from 'react';

import type { Hotkeys } from './use-hotkeys.js';
import {
  FITTED,
  type Frame,
  nextZoom,
  panned,
  place,
  type Placement,
  type Point,
  type Rectangle,
  type Size,
  visiblePart,
  zoomed,
  zoomLimits,
  zoomOf,
} from './view-geometry.js';

const KEY_PAN_PIXELS = 64;

/** One zoom and pan, shared by any number of viewers of one size. */
export interface View {
  readonly content: Size;
  readonly placement: Placement;
  /** The part of the content that is on show, in its own pixels. */
  readonly visible: Rectangle;
  /** Screen pixels to a pixel of the content. */
  readonly zoom: number;
  readonly isFitted: boolean;
  readonly canZoomIn: boolean;
  readonly canZoomOut: boolean;
  readonly fit: () => void;
  /** `anchor` is the point of the viewer that stays still. By default it is the middle. */
  readonly zoomTo: (zoom: number, anchor?: Point) => void;
  readonly zoomBy: (factor: number, anchor?: Point) => void;
  readonly step: (direction: 1 | -1) => void;
  readonly panBy: (distance: Point) => void;
  /** A viewer reports its size here. */
  readonly measure: (box: Size) => void;
}

/** The view of a picture of the given size. It starts fitted. */
export function useView(content: Size): View {
  const [camera, setCamera] = useState(FITTED);
  const [screen, setScreen] = useState({ box: content, density: 1 });
  const measure = useCallback((box: Size) => setScreen({ box, density: devicePixelRatio }), []);

  const frame: Frame = { content, ...screen };
  const zoom = zoomOf(camera, frame);
  const placement = place(camera, frame);
  const { least, most } = zoomLimits(frame);
  const changeZoom = (change: (from: number) => number, anchor?: Point): void =>
    setCamera((now) => zoomed(now, frame, change(zoomOf(now, frame)), anchor));

  return {
    content,
    placement,
    visible: visiblePart(placement, frame),
    zoom,
    isFitted: camera.zoom === 'fit',
    canZoomIn: zoom < most,
    canZoomOut: zoom > least,
    fit: () => setCamera(FITTED),
    zoomTo: (wanted, anchor) => changeZoom(() => wanted, anchor),
    zoomBy: (factor, anchor) => changeZoom((from) => from * factor, anchor),
    step: (direction) => changeZoom((from) => nextZoom(from, frame, direction)),
    panBy: (distance) => setCamera((now) => panned(now, frame, distance)),
    measure,
  };
}

/** For `useHotkeys`: + and − zoom, 0 fits, and the arrows pan. */
export function viewHotkeys(view: View): Hotkeys {
  const pan = (x: number, y: number) => () =>
    view.panBy({ x: x * KEY_PAN_PIXELS, y: y * KEY_PAN_PIXELS });

  return {
    '+': () => view.step(1),
    '=': () => view.step(1),
    '-': () => view.step(-1),
    '0': view.fit,
    arrowleft: pan(1, 0),
    arrowright: pan(-1, 0),
    arrowup: pan(0, 1),
    arrowdown: pan(0, -1),
  };
}

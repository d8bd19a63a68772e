import {
  type PointerEvent,
  type ReactNode,
  useEffect,
  useEffectEvent,
  useLayoutEffect,
  useRef,
} from 'react';

import type { View } from './use-view.js';
import type { Point } from './view-geometry.js';

/** From this zoom on, pixels are drawn as squares. */
const SQUARE_PIXELS_ZOOM = 2;
/** How far a wheel turns to double the zoom. A pinch on a touchpad reports far shorter turns. */
const DOUBLING_PIXELS = { wheel: 300, pinch: 70 };
const PIXELS_PER_LINE = 33;

export interface ViewerProps {
  readonly view: View;
  /**
   * Layers in the content's own pixels. An `img`, `canvas` or `video` is stretched to cover the
   * content, so a small picture lines up with its enlargement.
   */
  readonly children: ReactNode;
  /** Drawn above the content, and neither zoomed nor panned. */
  readonly overlay?: ReactNode;
}

/** A window on a picture. The wheel, a pinch or a double click zooms it, and a drag pans it. */
export function Viewer({ view, children, overlay }: ViewerProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const pointers = useRef(new Map<number, Point>());
  const { content, placement, measure } = view;

  useLayoutEffect(() => {
    const element = box.current!;
    const report = (): void => {
      const { clientWidth: width, clientHeight: height } = element;
      if (width > 0 && height > 0) {
        measure({ width, height });
      }
    };
    report();
    const observer = new ResizeObserver(report);
    observer.observe(element);
    return () => observer.disconnect();
  }, [measure]);

  const onWheel = useEffectEvent((event: WheelEvent) => {
    event.preventDefault();
    const turn = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : PIXELS_PER_LINE);
    const doubling = DOUBLING_PIXELS[event.ctrlKey ? 'pinch' : 'wheel'];
    view.zoomBy(2 ** (-turn / doubling), pointIn(box.current!, event));
  });
  // React's own wheel listener is passive, and so cannot keep the page from scrolling.
  useEffect(() => {
    const element = box.current!;
    element.addEventListener('wheel', onWheel, { passive: false });
    return () => element.removeEventListener('wheel', onWheel);
  }, []);

  const onPointerDown = (event: PointerEvent): void => {
    if (event.button === 0) {
      event.currentTarget.setPointerCapture(event.pointerId);
      pointers.current.set(event.pointerId, pointIn(event.currentTarget, event));
    }
  };
  const onPointerMove = (event: PointerEvent): void => {
    const from = pointers.current.get(event.pointerId);
    if (from !== undefined) {
      const to = pointIn(event.currentTarget, event);
      const other = [...pointers.current.values()].find((point) => point !== from);
      pointers.current.set(event.pointerId, to);
      drag(view, from, to, other);
    }
  };

  // A picture that starts between two screen pixels would be blurred even at 100%.
  const snap = (length: number): number => Math.round(length * devicePixelRatio) / devicePixelRatio;
  return (
    <div
      ref={box}
      className="viewer"
      data-fitted={view.isFitted}
      onPointerDown={onPointerDown}
      onPointerMove={onPointerMove}
      onLostPointerCapture={({ pointerId }) => pointers.current.delete(pointerId)}
      onDragStart={(event) => event.preventDefault()}
      onDoubleClick={(event) =>
        view.isFitted
          ? view.zoomTo(2 ** Math.ceil(Math.log2(view.zoom * 2)), pointIn(box.current!, event))
          : view.fit()
      }
    >
      <div
        className="viewer-content"
        style={{
          width: content.width,
          height: content.height,
          transform: `translate(${snap(placement.x)}px, ${snap(placement.y)}px) scale(${placement.scale})`,
          imageRendering: view.zoom >= SQUARE_PIXELS_ZOOM ? 'pixelated' : 'auto',
        }}
      >
        {children}
      </div>
      {overlay}
    </div>
  );
}

/** One pointer pans. With a second one down, it pinches about the point between them. */
function drag(view: View, from: Point, to: Point, other: Point | undefined): void {
  const share = other === undefined ? 1 : 0.5;
  view.panBy({ x: (to.x - from.x) * share, y: (to.y - from.y) * share });

  if (other !== undefined) {
    const span = ({ x, y }: Point): number => Math.max(1, Math.hypot(x - other.x, y - other.y));
    view.zoomBy(span(to) / span(from), { x: (to.x + other.x) / 2, y: (to.y + other.y) / 2 });
  }
}

function pointIn(element: Element, event: { clientX: number; clientY: number }): Point {
  const { left, top } = element.getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

import {
  type MouseEvent,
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
const MAIN_BUTTON = 0;
const MIDDLE_BUTTON = 1;

/** What a drag does in place of panning. Points are in the content's pixels, and may lie outside it. */
export interface ViewerTool {
  readonly cursor: string;
  readonly start: (from: Point) => ToolDrag;
}

interface ToolDrag {
  readonly move: (to: Point) => void;
  readonly end?: () => void;
}

export interface ViewerProps {
  readonly view: View;
  /**
   * Layers in the content's own pixels. An `img`, `canvas` or `video` is stretched to cover the
   * content, so a small picture lines up with its enlargement.
   */
  readonly children: ReactNode;
  /** Drawn above the content, and neither zoomed nor panned. */
  readonly overlay?: ReactNode;
  /** With a tool, the middle button and two fingers still pan. */
  readonly tool?: ViewerTool | undefined;
  /** Told which point of the content is under the pointer, and `undefined` when a mouse leaves. */
  readonly onPoint?: ((point: Point | undefined) => void) | undefined;
}

/** A window on a picture. The wheel, a pinch or a double click zooms it, and a drag pans it. */
export function Viewer({ view, children, overlay, tool, onPoint }: ViewerProps): ReactNode {
  const box = useRef<HTMLDivElement>(null);
  const pointers = useRef(new Map<number, Point>());
  const toolDrag = useRef<ToolDrag>(undefined);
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

  // A picture that starts between two screen pixels would be blurred even at 100%.
  const snap = (length: number): number => Math.round(length * devicePixelRatio) / devicePixelRatio;
  const inContent = ({ x, y }: Point): Point => ({
    x: (x - snap(placement.x)) / placement.scale,
    y: (y - snap(placement.y)) / placement.scale,
  });
  const endToolDrag = (): void => {
    toolDrag.current?.end?.();
    toolDrag.current = undefined;
  };

  const onPointerDown = (event: PointerEvent): void => {
    if (event.button !== MAIN_BUTTON && event.button !== MIDDLE_BUTTON) {
      return;
    }
    const point = pointIn(event.currentTarget, event);
    event.currentTarget.setPointerCapture(event.pointerId);
    pointers.current.set(event.pointerId, point);
    onPoint?.(inContent(point));

    endToolDrag();
    if (tool !== undefined && event.button === MAIN_BUTTON && pointers.current.size === 1) {
      toolDrag.current = tool.start(inContent(point));
    }
  };
  const onPointerMove = (event: PointerEvent): void => {
    const from = pointers.current.get(event.pointerId);
    const to = pointIn(event.currentTarget, event);
    onPoint?.(inContent(to));
    if (from === undefined) {
      return;
    }

    const other = [...pointers.current.values()].find((point) => point !== from);
    pointers.current.set(event.pointerId, to);
    if (toolDrag.current === undefined) {
      drag(view, from, to, other);
    } else {
      toolDrag.current.move(inContent(to));
    }
  };
  const onPointerEnd = ({ pointerId }: PointerEvent): void => {
    pointers.current.delete(pointerId);
    endToolDrag();
  };
  const toggleZoom = (event: MouseEvent): void =>
    view.isFitted
      ? view.zoomTo(2 ** Math.ceil(Math.log2(view.zoom * 2)), pointIn(box.current!, event))
      : view.fit();

  return (
    <div
      ref={box}
      className="viewer"
      data-fitted={view.isFitted}
      style={tool && { cursor: tool.cursor, touchAction: 'none' }}
      onPointerDown={onPointerDown}
      onPointerMove={onPointerMove}
      onPointerLeave={({ pointerType }) => pointerType !== 'touch' && onPoint?.(undefined)}
      onLostPointerCapture={onPointerEnd}
      onDragStart={(event) => event.preventDefault()}
      onDoubleClick={tool === undefined ? toggleZoom : undefined}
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

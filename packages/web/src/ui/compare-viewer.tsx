import { ChevronsLeftRight } from 'lucide-react';
import { type KeyboardEvent, type PointerEvent, type ReactNode, useRef, useState } from 'react';

import { Viewer, type ViewerProps } from './viewer.js';

/** How far each key moves the divider, as a share of the picture's width. */
const KEY_STEPS: Readonly<Partial<Record<string, number>>> = {
  ArrowLeft: -0.02,
  ArrowDown: -0.02,
  ArrowRight: 0.02,
  ArrowUp: 0.02,
  PageDown: -0.2,
  PageUp: 0.2,
  Home: -1,
  End: 1,
};

export interface CompareViewerProps extends Omit<ViewerProps, 'children'> {
  /** The layers left of the divider. */
  readonly before: ReactNode;
  /** The layers right of it. Without any, there is no divider and `before` fills the viewer. */
  readonly after?: ReactNode;
  readonly labels?: readonly [before: string, after: string];
  /** Where the divider starts, from 0 to 1 across the visible picture. */
  readonly initialSplit?: number;
  /** Layers over both sides. */
  readonly children?: ReactNode;
}

/** Two pictures in one viewer, with a divider that stays in place while they zoom and pan. */
export function CompareViewer({
  before,
  after,
  labels = ['Before', 'After'],
  initialSplit = 0.5,
  children,
  overlay,
  ...viewer
}: CompareViewerProps): ReactNode {
  const frame = useRef<HTMLDivElement>(null);
  const [split, setSplit] = useState(initialSplit);
  const { content, visible, placement } = viewer.view;
  const edge = after ? visible.x + split * visible.width : content.width;

  const moveTo = (share: number): void => setSplit(Math.min(1, Math.max(0, share)));
  const onPointerDown = (event: PointerEvent): void => {
    event.stopPropagation();
    event.currentTarget.setPointerCapture(event.pointerId);
  };
  const onPointerMove = ({ currentTarget, pointerId, clientX }: PointerEvent): void => {
    if (currentTarget.hasPointerCapture(pointerId)) {
      const { left, width } = frame.current!.getBoundingClientRect();
      moveTo((clientX - left) / width);
    }
  };
  const onKeyDown = (event: KeyboardEvent): void => {
    const step = KEY_STEPS[event.key];
    if (step !== undefined) {
      event.preventDefault();
      moveTo(split + step);
    }
  };

  const divider = after && (
    <div
      ref={frame}
      className="compare-frame"
      style={{
        left: Math.max(0, placement.x),
        top: Math.max(0, placement.y),
        width: visible.width * placement.scale,
        height: visible.height * placement.scale,
        gridTemplateColumns: `${split * 100}% 0 minmax(0, 1fr)`,
      }}
    >
      <div className="compare-label">
        <span>{labels[0]}</span>
      </div>
      <div
        className="compare-divider"
        role="slider"
        tabIndex={0}
        aria-label={`Divider between ${labels[0]} and ${labels[1]}`}
        aria-valuenow={Math.round(split * 100)}
        onPointerDown={onPointerDown}
        onPointerMove={onPointerMove}
        onMouseDown={(event) => event.preventDefault()}
        onKeyDown={onKeyDown}
      >
        <ChevronsLeftRight />
      </div>
      <div className="compare-label">
        <span>{labels[1]}</span>
      </div>
    </div>
  );

  // Both sides are clipped, so that neither shows through the other's transparent parts.
  return (
    <Viewer
      {...viewer}
      overlay={
        <>
          {divider}
          {overlay}
        </>
      }
    >
      <div className="viewer-layer" style={{ clipPath: `inset(0 ${content.width - edge}px 0 0)` }}>
        {before}
      </div>
      <div className="viewer-layer" style={{ clipPath: `inset(0 0 0 ${edge}px)` }}>
        {after}
      </div>
      {children}
    </Viewer>
  );
}

import type { View } from '@limpid/web/ui';
import type { ReactNode } from 'react';

/** A viewer's layer of SVG shapes, outlined in white on black so that they show on any picture. */
export function Marker({ view, children }: { view: View; children: ReactNode }): ReactNode {
  const { content, placement } = view;
  return (
    <svg
      className="viewer-layer marker"
      viewBox={`0 0 ${content.width} ${content.height}`}
      aria-hidden="true"
    >
      <g className="marker-shade" strokeWidth={3.5 / placement.scale}>
        {children}
      </g>
      <g strokeWidth={1.5 / placement.scale}>{children}</g>
    </svg>
  );
}

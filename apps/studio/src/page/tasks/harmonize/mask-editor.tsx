import {
  type Point,
  useHeldKey,
  useHotkeys,
  type View,
  Viewer,
  type ViewerTool,
} from '@limpid/web/ui';
import { type ReactNode, useId, useState } from 'react';

import type { StoredFile } from '../../../server/api.js';
import { Marker } from '../../frame/marker.js';
import { arrowKeys, middleOf, movedWithin } from '../../geometry.js';
import { type Brush, INKS, type Mask, pathOf, withStroke, withStrokeExtended } from './mask.js';

interface MaskEditorProps {
  readonly view: View;
  readonly image: StoredFile;
  readonly mask: Mask;
  readonly brush: Brush;
  readonly onChange: (change: (mask: Mask) => Mask) => void;
}

/** The photo with its mask as a tint, and a brush that a pointer or the keys move. */
export function MaskEditor({ view, image, mask, brush, onChange }: MaskEditorProps): ReactNode {
  const { width, height } = view.content;
  const id = useId();
  const [tip, setTip] = useState<Point>();
  const isPanning = useHeldKey(' ');
  const isDrawing = useHeldKey('d');

  const begin = (from: Point): void => onChange((now) => withStroke(now, brush, from));
  const extend = (to: Point): void => onChange((now) => withStrokeExtended(now, to));
  const tool: ViewerTool = {
    cursor: 'crosshair',
    start: (from) => {
      begin(from);
      return { move: extend };
    },
  };

  const keyTip = tip ?? middleOf(view.visible);
  useHotkeys({
    ...arrowKeys(view, (distance) => {
      const to = movedWithin(view.content, keyTip, distance);
      setTip(to);
      if (isDrawing) {
        extend(to);
      }
    }),
    d: () => begin(keyTip),
  });

  return (
    <Viewer view={view} tool={isPanning ? undefined : tool} onPoint={setTip}>
      <img src={image.viewUrl} alt="Original" />
      <svg className="viewer-layer" viewBox={`0 0 ${width} ${height}`} aria-hidden="true">
        <mask id={id} fill="none" strokeLinecap="round" strokeLinejoin="round">
          {mask.base && <image href={mask.base.viewUrl} width={width} height={height} />}
          {mask.strokes.map((stroke, index) => (
            <path
              key={index}
              d={pathOf(stroke)}
              stroke={INKS[stroke.mode]}
              strokeWidth={stroke.diameter}
            />
          ))}
        </mask>
        <rect className="mask-tint" width={width} height={height} mask={`url(#${id})`} />
      </svg>
      {tip && !isPanning && (
        <Marker view={view}>
          <circle cx={tip.x} cy={tip.y} r={brush.diameter / 2} />
        </Marker>
      )}
    </Viewer>
  );
}

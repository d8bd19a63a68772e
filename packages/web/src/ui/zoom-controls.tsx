import { Maximize, Minus, Plus } from 'lucide-react';
import type { ReactNode } from 'react';

import { Button, IconButton } from './button.js';
import type { View } from './use-view.js';

/** Buttons for a view: zoom out, actual pixels, zoom in, and fit. */
export function ZoomControls({ view }: { readonly view: View }): ReactNode {
  return (
    <div className="zoom-controls" role="group" aria-label="Zoom">
      <IconButton label="Zoom out" disabled={!view.canZoomOut} onClick={() => view.step(-1)}>
        <Minus />
      </IconButton>
      <Button variant="quiet" title="Show actual pixels" onClick={() => view.zoomTo(1)}>
        {Math.round(view.zoom * 100)}%
      </Button>
      <IconButton label="Zoom in" disabled={!view.canZoomIn} onClick={() => view.step(1)}>
        <Plus />
      </IconButton>
      <IconButton label="Fit" aria-pressed={view.isFitted} onClick={view.fit}>
        <Maximize />
      </IconButton>
    </div>
  );
}

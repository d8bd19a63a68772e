import {
  type Point,
  type Size,
  useHotkeys,
  type View,
  Viewer,
  type ViewerTool,
} from '@limpid/web/ui';
import type { ReactNode } from 'react';

import type { Region, StoredFile } from '../../../server/api.js';
import { arrowKeys, covering, movedWithin, sizeOf } from '../../geometry.js';

/** The most of the background's width and height that a new cut-out covers. */
const LARGEST_SHARE = 0.8;
export const LEAST_PERCENT = 1;

export interface CutOut {
  readonly file: StoredFile;
  /** It stays on the background, so that the cut-out cannot be lost past an edge. */
  readonly centre: Point;
  readonly percent: number;
}

/** A new cut-out: at its own size with its corner at `corner`, or else centred and made to fit. */
export function placed(
  file: StoredFile,
  background: Size,
  corner?: Pick<Region, 'left' | 'top'>,
): CutOut {
  const { width, height } = sizeOf(file);
  if (corner !== undefined) {
    const centre = { x: corner.left + width / 2, y: corner.top + height / 2 };
    return { file, centre, percent: 100 };
  }

  const room = Math.min(background.width / width, background.height / height);
  return {
    file,
    centre: { x: background.width / 2, y: background.height / 2 },
    percent: room >= 1 ? 100 : Math.max(LEAST_PERCENT, Math.floor(100 * room * LARGEST_SHARE)),
  };
}

export function regionOf({ file, centre, percent }: CutOut): Region {
  const size = sizeOf(file, percent / 100);
  return {
    left: Math.round(centre.x - size.width / 2),
    top: Math.round(centre.y - size.height / 2),
    ...size,
  };
}

interface CompositeProps {
  readonly image: StoredFile;
  readonly cutOut: CutOut | undefined;
}

/** A viewer's layers for a photo, with the cut-out on it if there is one. */
export function Composite({ image, cutOut }: CompositeProps): ReactNode {
  return (
    <div className="viewer-layer clipped">
      <img src={image.viewUrl} alt="Original" />
      {cutOut && (
        <img
          src={cutOut.file.viewUrl}
          alt="Cut-out"
          style={covering(regionOf(cutOut), sizeOf(image))}
        />
      )}
    </div>
  );
}

interface CutOutPlacerProps extends CompositeProps {
  readonly view: View;
  readonly onChange: (cutOut: CutOut) => void;
}

export function CutOutPlacer({ view, image, cutOut, onChange }: CutOutPlacerProps): ReactNode {
  const moveBy = (distance: Point): void =>
    cutOut && onChange({ ...cutOut, centre: movedWithin(view.content, cutOut.centre, distance) });
  useHotkeys(arrowKeys(view, moveBy));

  // A drag keeps the `moveBy` of the moment at which it began, so it gives its whole distance.
  const tool: ViewerTool = {
    cursor: 'move',
    start: (from) => ({ move: (to) => moveBy({ x: to.x - from.x, y: to.y - from.y }) }),
  };
  return (
    <Viewer view={view} tool={cutOut && tool}>
      <Composite image={image} cutOut={cutOut} />
    </Viewer>
  );
}

import { Button, useHotkeys } from '@limpid/web/ui';
import { Brush as BrushIcon, Eraser, Trash2, Undo2 } from 'lucide-react';
import type { ReactNode } from 'react';

import { Choice, Slider } from '../../controls/field.js';
import { clamp } from '../../geometry.js';
import { type Brush, type Mask, NO_MASK, withoutLastStroke } from './mask.js';

const GROWTH = 1.25;
const MODES = [
  [
    'paint',
    <>
      <BrushIcon /> Paint
    </>,
  ],
  [
    'erase',
    <>
      <Eraser /> Erase
    </>,
  ],
] as const;

interface MaskControlsProps {
  readonly mask: Mask;
  readonly brush: Brush;
  readonly largestBrush: number;
  readonly onBrush: (brush: Brush) => void;
  readonly onChange: (change: (mask: Mask) => Mask) => void;
}

export function MaskControls(props: MaskControlsProps): ReactNode {
  const { mask, brush, largestBrush, onBrush, onChange } = props;
  const resize = (diameter: number): void =>
    onBrush({ ...brush, diameter: clamp(diameter, 1, largestBrush) });
  const hasStrokes = mask.strokes.length > 0;
  const undo = (): void => (hasStrokes ? onChange(withoutLastStroke) : undefined);

  useHotkeys({
    x: () => onBrush({ ...brush, mode: brush.mode === 'paint' ? 'erase' : 'paint' }),
    '[': () => resize(Math.floor(brush.diameter / GROWTH)),
    ']': () => resize(Math.ceil(brush.diameter * GROWTH)),
    z: undo,
    'mod+z': undo,
  });

  return (
    <>
      <Choice
        label="Brush"
        value={brush.mode}
        options={MODES}
        onChange={(mode) => onBrush({ ...brush, mode })}
      />
      <Slider
        label="Brush size"
        value={brush.diameter}
        min={1}
        max={largestBrush}
        format={(diameter) => `${diameter} px`}
        onChange={resize}
      />
      <div className="row">
        <Button disabled={!hasStrokes} onClick={undo}>
          <Undo2 /> Undo
        </Button>
        <Button disabled={!hasStrokes && !mask.base} onClick={() => onChange(() => NO_MASK)}>
          <Trash2 /> Clear
        </Button>
      </div>
    </>
  );
}

import { Dialog } from '@limpid/web/ui';
import { Fragment, type ReactNode } from 'react';

const KEYS: readonly (readonly [keys: string, action: string])[] = [
  ['1 7', 'Go to a page, from the first to the seventh'],
  ['Enter', 'Run'],
  ['Esc', 'Cancel the job'],
  ['+ − 0', 'Zoom in, zoom out, fit'],
  ['← ↑ ↓ →', 'Pan, or move the brush, the cut-out or the flow’s probe'],
  ['P', 'Preview the middle of the view'],
  ['D', 'Hold to paint where the brush is'],
  ['X', 'Swap painting and erasing'],
  ['[ ]', 'Make the brush smaller or larger'],
  ['Z', 'Undo a stroke'],
  ['Space', 'Play or pause a video. While painting, hold to pan'],
  ['F', 'Flip between the two frames and their motion'],
];

export function KeysDialog({ onClose }: { readonly onClose: () => void }): ReactNode {
  return (
    <Dialog title="Keys" onClose={onClose}>
      <dl className="keys">
        {KEYS.map(([keys, action]) => (
          <Fragment key={keys}>
            <dt>
              {keys.split(' ').map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dt>
            <dd>{action}</dd>
          </Fragment>
        ))}
      </dl>
    </Dialog>
  );
}

import type { ReactNode } from 'react';

import { LABEL_KINDS } from './label-kinds.js';

const KEYS: readonly (readonly [readonly string[], string])[] = [
  [['P', 'S', 'N'], 'Label the selected version, and select the next'],
  [['1', '2', '3', '4'], 'Select a version'],
  [['Enter'], 'Save the set and go to the next'],
  [['Z'], 'Undo a label, or reopen the set before'],
  [['F'], 'Hold to see the original in place of each version'],
  [['E'], 'Enlarge the original and the selected version'],
  [['+', '−', '0'], 'Zoom in, zoom out, fit. Or scroll, pinch or double-click'],
  [['←', '↑', '↓', '→'], 'Pan. Or drag'],
  [['?'], 'Show this help'],
];

/** What the three labels mean. */
export function LabelGuide(): ReactNode {
  return (
    <dl className="label-guide">
      {LABEL_KINDS.map(({ label, key, meaning }) => (
        <div key={label} data-label={label}>
          <dt>
            <kbd>{key}</kbd> {label}
          </dt>
          <dd className="muted">{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}

export function KeyGuide(): ReactNode {
  return (
    <dl className="key-guide">
      {KEYS.map(([keys, action]) => (
        <div key={action}>
          <dt>
            {keys.map((key) => (
              <kbd key={key}>{key}</kbd>
            ))}
          </dt>
          <dd>{action}</dd>
        </div>
      ))}
    </dl>
  );
}

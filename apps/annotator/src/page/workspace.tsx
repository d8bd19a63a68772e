import { Button, useHeldKey, useHotkeys, useView, viewHotkeys, ZoomControls } from '@limpid/web/ui';
import { Columns2, Eye, Undo2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import { LabelGuide } from './guide.js';
import { LABEL_KINDS } from './label-kinds.js';
import { Pane } from './pane.js';
import type { OpenSet, Session } from './session.js';

interface SetProps extends OpenSet {
  readonly session: Session;
}

/** The original beside its versions, and the controls below them. */
export function Workspace({ session, set, draft }: SetProps): ReactNode {
  const { original, versions } = set.pictures;
  const view = useView(original);
  const [isEnlarged, setEnlarged] = useState(false);
  const [isButtonHeld, setButtonHeld] = useState(false);
  const showsOriginal = useHeldKey('f') || isButtonHeld;

  useHotkeys({
    ...viewHotkeys(view),
    ...Object.fromEntries(
      LABEL_KINDS.map(({ key, label }) => [key.toLowerCase(), () => session.pick(label)]),
    ),
    ...Object.fromEntries(versions.map((_, place) => [place + 1, () => session.select(place)])),
    enter: () => void session.confirm(),
    e: () => setEnlarged((was) => !was),
  });

  return (
    <>
      <main className="panes" data-enlarged={isEnlarged}>
        <Pane view={view} picture={original} aria-label="Original">
          <strong>Original</strong>
          <h1 className="set-name muted" title={set.name}>
            {set.name}
          </h1>
        </Pane>

        {versions.map((picture, place) => (
          <Pane
            key={place}
            view={view}
            picture={showsOriginal ? original : picture}
            badge={showsOriginal ? 'Original' : undefined}
            aria-label={`Version ${place + 1}`}
            aria-current={place === draft.selected}
            onPointerDown={() => session.select(place)}
          >
            <span className="place">{place + 1}</span>
            <Choices session={session} place={place} picked={draft.picks[place]} />
          </Pane>
        ))}

        <aside className="briefing">
          <h2>How does each version compare with the original?</h2>
          <LabelGuide />
          <p className="muted">
            {set.saved
              ? 'This set is saved. Saving again replaces its labels.'
              : 'The versions are shuffled for every set.'}
          </p>
        </aside>
      </main>

      <footer className="action-bar">
        <div className="tools">
          <Button variant="quiet" aria-label="Undo" onClick={() => void session.undo()}>
            <Undo2 /> <span>Undo</span> <kbd>Z</kbd>
          </Button>
          <Button
            variant="quiet"
            aria-label="Flicker"
            title="Hold to see the original in place of each version"
            aria-pressed={showsOriginal}
            onPointerDown={({ currentTarget, pointerId }) => {
              currentTarget.setPointerCapture(pointerId);
              setButtonHeld(true);
            }}
            onLostPointerCapture={() => setButtonHeld(false)}
            onKeyDown={({ key }) => setButtonHeld(key === ' ' || key === 'Enter')}
            onKeyUp={() => setButtonHeld(false)}
            onBlur={() => setButtonHeld(false)}
          >
            <Eye /> <span>Flicker</span> <kbd>F</kbd>
          </Button>
          <Button
            variant="quiet"
            className="enlarge"
            aria-label="Enlarge"
            aria-pressed={isEnlarged}
            onClick={() => setEnlarged(!isEnlarged)}
          >
            <Columns2 /> <span>Enlarge</span> <kbd>E</kbd>
          </Button>
          <ZoomControls view={view} />
        </div>
        <Verdict session={session} set={set} draft={draft} />
      </footer>
    </>
  );
}

interface ChoicesProps {
  readonly session: Session;
  readonly place: number;
  readonly picked: string | undefined;
}

function Choices({ session, place, picked }: ChoicesProps): ReactNode {
  return (
    <div className="choices">
      {LABEL_KINDS.map(({ label, Icon }) => (
        <Button
          key={label}
          data-label={label}
          aria-label={label}
          aria-pressed={label === picked}
          onClick={() => session.pick(label, place)}
        >
          <Icon /> <span>{label}</span>
        </Button>
      ))}
    </div>
  );
}

/** The four labels at a glance, and the button that saves them. */
function Verdict({ session, set, draft }: SetProps): ReactNode {
  return (
    <div className="verdict">
      <div className="picks">
        {draft.picks.map((label, place) => (
          <Button
            key={place}
            data-label={label}
            aria-label={`Select version ${place + 1}, ${label ?? 'not labelled'}`}
            aria-current={place === draft.selected}
            onClick={() => session.select(place)}
          >
            {place + 1}
          </Button>
        ))}
      </div>
      <Button
        variant="primary"
        disabled={draft.picks.includes(undefined)}
        onClick={() => void session.confirm()}
      >
        {set.saved ? 'Save again' : 'Save and next'} <kbd>Enter</kbd>
      </Button>
    </div>
  );
}

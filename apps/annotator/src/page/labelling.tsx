import { AppBar, Button, Dialog, IconButton, Notice, useHotkeys } from '@limpid/web/ui';
import { CircleCheck, CircleQuestionMark, TriangleAlert, UserRound, X } from 'lucide-react';
import { type ReactNode, useState, useSyncExternalStore } from 'react';

import type { Problems, Progress } from '../server/messages.js';
import { KeyGuide, LabelGuide } from './guide.js';
import type { Session } from './session.js';
import { spellCount, spellTime } from './wording.js';
import { Workspace } from './workspace.js';

/** Everything that a person sees once they have given their name. */
export function Labelling({ session }: { readonly session: Session }): ReactNode {
  const state = useSyncExternalStore(session.subscribe, session.getState);
  const { open, progress, problems, failure, note } = state;
  const [dialog, setDialog] = useState<'help' | 'problems'>();
  const close = (): void => setDialog(undefined);
  const undo = (): void => void session.undo();
  useHotkeys({ z: undo, 'mod+z': undo, '?': () => setDialog('help') });

  return (
    <div className="app" aria-busy={state.isBusy}>
      <AppBar name="Annotator">
        <div className="standing">{progress && <ProgressLine {...progress} />}</div>
        {problems !== undefined && problems.count > 0 && (
          <Button
            variant="quiet"
            className="problems"
            aria-label={spellCount(problems.count, 'problem')}
            onClick={() => setDialog('problems')}
          >
            <TriangleAlert /> <span>{spellCount(problems.count, 'problem')}</span>
          </Button>
        )}
        <a className="button button-quiet person" href="/" title="Label as someone else">
          <UserRound /> <span>{session.person}</span>
        </a>
        <IconButton label="Help" onClick={() => setDialog('help')}>
          <CircleQuestionMark />
        </IconButton>
      </AppBar>

      <div className="messages">
        {failure && (
          <Notice tone="error" action={<Button onClick={failure.retry}>Try again</Button>}>
            {failure.message}
          </Notice>
        )}
        {note && (
          <Notice
            tone="info"
            action={
              <IconButton label="Dismiss" onClick={() => session.dismiss()}>
                <X />
              </IconButton>
            }
          >
            {note}
          </Notice>
        )}
      </div>

      {open && <Workspace session={session} {...open} />}
      {state.isFinished && progress && <Finished progress={progress} onBack={undo} />}

      {dialog === 'help' && (
        <Dialog title="How to label" onClose={close}>
          <LabelGuide />
          <KeyGuide />
        </Dialog>
      )}
      {dialog === 'problems' && problems && (
        <Dialog title="Problems in this folder" onClose={close}>
          <ProblemList {...problems} />
        </Dialog>
      )}
    </div>
  );
}

function ProgressLine({ done, total, seconds = 0 }: Progress): ReactNode {
  return (
    <>
      <progress value={done} max={total} aria-label="Sets labelled" />
      <span role="status">
        {spellCount(done)} of {spellCount(total)}
      </span>
      {seconds > 0 && (
        <span className="time muted">
          {spellTime(seconds)} spent
          {done < total && ` · about ${spellTime((seconds / done) * (total - done))} left`}
        </span>
      )}
    </>
  );
}

function ProblemList({ count, listed }: Problems): ReactNode {
  return (
    <ul className="problem-list">
      {listed.map((problem, index) => (
        <li key={index}>{problem}</li>
      ))}
      {count > listed.length && (
        <li>The server's terminal lists {spellCount(count - listed.length)} more.</li>
      )}
    </ul>
  );
}

interface FinishedProps {
  readonly progress: Progress;
  readonly onBack: () => void;
}

function Finished({ progress: { done, seconds = 0 }, onBack }: FinishedProps): ReactNode {
  return (
    <main className="centred">
      <div className="card finished">
        <CircleCheck />
        <h1>Nothing left to label</h1>
        <p>
          You labelled {spellCount(done, 'set')}
          {seconds > 0 && ` in ${spellTime(seconds)}`}, and everything is saved.
        </p>
        <p className="muted">
          When three people have finished, <code>limpid hggt collect</code> turns their votes into a
          training set.
        </p>
        <Button onClick={onBack}>
          Reopen the last set <kbd>Z</kbd>
        </Button>
      </div>
    </main>
  );
}

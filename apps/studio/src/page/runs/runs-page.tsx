import { Notice } from '@limpid/web/ui';
import { ChartLine } from 'lucide-react';
import { type ReactNode, useState } from 'react';

import type { RunSummary } from '../../server/api.js';
import { Choice } from '../controls/field.js';
import { spellCount } from '../wording.js';
import { Curves } from './curves.js';
import { Pictures } from './pictures.js';
import { type ShownRun, useRuns } from './use-runs.js';

/** Mid tones, which show on both themes. */
const COLOURS = ['#2f8cf0', '#e8820c', '#1fa97a', '#d9549b', '#9470e8', '#a39a1c'];
const AXES = [
  ['linear', 'Linear'],
  ['log', 'Logarithmic'],
] as const;
const WHEN = new Intl.DateTimeFormat('en', { dateStyle: 'medium', timeStyle: 'short' });

export function RunsPage(): ReactNode {
  const [chosen, setChosen] = useState<readonly string[]>();
  const [axis, setAxis] = useState<(typeof AXES)[number][0]>('linear');
  const { list, runs, problem } = useRuns(chosen);

  const ids = chosen ?? runs.map(({ id }) => id);
  const shown = ids.flatMap((id, place) =>
    runs
      .filter((run) => run.id === id)
      .map((run) => ({ ...run, colour: COLOURS[place % COLOURS.length] })),
  );
  const toggle = (id: string): void =>
    setChosen(ids.includes(id) ? ids.filter((other) => other !== id) : [...ids, id]);

  return (
    <main className="workbench runs">
      <section className="stage dashboard" aria-label="Stage">
        {problem && <Notice tone="error">{problem}</Notice>}
        {shown
          .filter(({ skippedLines }) => skippedLines > 0)
          .map(({ id, name, skippedLines }) => (
            <Notice key={id} tone="info">
              {name}: {spellCount(skippedLines)} of the log’s lines could not be read.
            </Notice>
          ))}

        {list?.runs.length === 0 && (
          <div className="empty">
            <ChartLine />
            <h2>No runs yet</h2>
            <p className="muted">
              A run shows here as soon as <code>limpid train</code> writes to{' '}
              <code>{list.folder}</code>.
            </p>
          </div>
        )}
        {chosen?.length === 0 && <p className="empty muted">Tick a run to see its curves.</p>}
        <Curves runs={shown} part="learning" isLogarithmic={axis === 'log'} />
        {shown.some(({ images }) => images.length > 0) && <Pictures runs={shown} />}
        <Curves runs={shown} part="housekeeping" isLogarithmic={axis === 'log'} />
      </section>

      <div className="panel">
        <div className="panel-body">
          <header>
            <h1>Runs</h1>
            <p className="hint">Watch training, and tick several to compare.</p>
          </header>
          <div className="section">
            <Choice label="Loss axis" value={axis} options={AXES} onChange={setAxis} />
          </div>
          <div className="section run-list" role="group" aria-label="Runs">
            {/* By name, because the latest changes while two runs train. */}
            {list?.runs
              .toSorted((a, b) => a.name.localeCompare(b.name, 'en', { numeric: true }))
              .map((summary) => (
                <RunRow
                  key={summary.id}
                  summary={summary}
                  run={shown.find(({ id }) => id === summary.id)}
                  isChosen={ids.includes(summary.id)}
                  onToggle={() => toggle(summary.id)}
                />
              ))}
          </div>
        </div>
      </div>
    </main>
  );
}

interface RunRowProps {
  readonly summary: RunSummary;
  readonly run: ShownRun | undefined;
  readonly isChosen: boolean;
  readonly onToggle: () => void;
}

function RunRow({ summary, run, isChosen, onToggle }: RunRowProps): ReactNode {
  return (
    <label>
      <input
        type="checkbox"
        aria-label={summary.name}
        checked={isChosen}
        style={{ accentColor: run?.colour }}
        onChange={onToggle}
      />
      <strong>{summary.name}</strong>
      <span className="hint">{WHEN.format(new Date(summary.updatedAt))}</span>
      {run && (
        <span className="hint">
          Step {spellCount(run.step)}
          {run.totalSteps && ` of ${spellCount(run.totalSteps)}`}
        </span>
      )}
      {run?.totalSteps && <progress aria-hidden="true" value={run.step} max={run.totalSteps} />}
    </label>
  );
}

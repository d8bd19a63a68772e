import type { ReactNode } from 'react';

import type { Curve } from '../../server/api.js';
import { Chart, type Line } from './chart.js';
import type { ShownRun } from './use-runs.js';

/** Values that tell how a run was set and how fast it went, and not how well it learns. */
const HOUSEKEEPING = /(?:^|[/._])(?:lr|momentum|time|memory|epoch)(?:$|[/._])/;
const MODES: Readonly<Partial<Record<string, string>>> = { train: 'training', val: 'validation' };

interface CurvesProps {
  readonly runs: readonly ShownRun[];
  readonly part: 'learning' | 'housekeeping';
  readonly isLogarithmic: boolean;
}

/** A chart for each value that any of the runs has logged, scores first. */
export function Curves({ runs, part, isLogarithmic }: CurvesProps): ReactNode {
  const charts = new Map<string, Line[]>();
  for (const { name, colour, curves } of runs) {
    for (const curve of curves.filter((each) => each.steps.length > 0 && partOf(each) === part)) {
      const key = `${curve.mode} ${curve.name}`;
      charts.set(key, [...(charts.get(key) ?? []), { run: name, colour, curve }]);
    }
  }

  const rank = ([{ curve }]: Line[]): number => Number(curve.mode === 'train');
  return (
    <div className="charts" data-part={part}>
      {[...charts]
        .sort(([, a], [, b]) => rank(a) - rank(b))
        .map(([key, lines]) => {
          const { name, mode } = lines[0].curve;
          return (
            <Chart
              key={key}
              title={name}
              mode={MODES[mode] ?? mode}
              lines={lines}
              isLogarithmic={isLogarithmic && mode === 'train'}
            />
          );
        })}
    </div>
  );
}

function partOf({ mode, name }: Curve): CurvesProps['part'] {
  return mode === 'train' && HOUSEKEEPING.test(name) && !name.includes('loss')
    ? 'housekeeping'
    : 'learning';
}

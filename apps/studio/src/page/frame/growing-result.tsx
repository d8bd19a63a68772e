import type { Size } from '@limpid/web/ui';
import { type ReactNode, useState } from 'react';

import { covering } from '../geometry.js';
import { type JobControl, outputOf } from '../service/use-job.js';

interface GrowingResultProps {
  readonly control: JobControl;
  readonly size: Size;
  /** Shown dimmed where no tile is yet. */
  readonly children: ReactNode;
}

/** Whether a job has, or is about to have, something to compare with its input. */
export function showsResult({ job, isBusy }: JobControl): boolean {
  return isBusy || job?.state === 'done';
}

/** A viewer's layers for a job: its tiles as they come, until the whole result has loaded. */
export function GrowingResult({ control, size, children }: GrowingResultProps): ReactNode {
  const [loadedId, setLoadedId] = useState<string>();
  const result = outputOf(control.job, 'result');
  const isWhole = result !== undefined && result.id === loadedId;

  return (
    <>
      {!isWhole && <div className="viewer-layer pending">{children}</div>}
      {!isWhole &&
        control.tiles.map((tile) => (
          <img key={tile.url} className="tile" src={tile.url} alt="" style={covering(tile, size)} />
        ))}
      {result && (
        <img
          key={result.id}
          src={result.viewUrl}
          alt="Result"
          onLoad={() => setLoadedId(result.id)}
        />
      )}
    </>
  );
}

import { Button } from '@limpid/web/ui';
import type { ReactNode } from 'react';

import type { Job } from '../../server/api.js';
import type { JobControl } from '../service/use-job.js';

const STAGES = {
  loading: 'Loading the model',
  downloading: 'Downloading the model',
  working: 'Working',
  saving: 'Saving',
};

interface JobStatusProps {
  readonly control: JobControl;
  readonly isUploading?: boolean;
}

/** What the job is doing, how far it is, and the button that cancels it. */
export function JobStatus({ control, isUploading = false }: JobStatusProps): ReactNode {
  const { job, isBusy, cancel } = control;
  const share = job?.state === 'running' && job.progress > 0 ? job.progress : undefined;
  const text = job === undefined ? isBusy && 'Starting' : describe(job);

  return (
    <div className="job-status">
      <p>
        <span role="status">{isUploading ? 'Opening the file' : text}</span>
        {share !== undefined && <span>{Math.floor(100 * share)}%</span>}
      </p>
      {/* An element that has had a value does not go back to having none. */}
      {(isBusy || isUploading) && (
        <progress key={typeof share} aria-label="Progress" value={share} />
      )}
      {isBusy && <Button onClick={cancel}>Cancel</Button>}
    </div>
  );
}

function describe({ state, stage = 'working', ahead, seconds = 0 }: Job): string {
  switch (state) {
    case 'queued':
      return ahead > 0 ? `Waiting for ${ahead} other ${ahead === 1 ? 'job' : 'jobs'}` : 'Starting';
    case 'running':
      return STAGES[stage];
    case 'done':
      return `Done in ${seconds.toFixed(1)} s`;
    case 'cancelled':
      return 'Cancelled';
    case 'failed':
      return 'Failed';
  }
}

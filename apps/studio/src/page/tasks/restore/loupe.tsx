import { CompareViewer, IconButton, useView } from '@limpid/web/ui';
import { X } from 'lucide-react';
import type { ReactNode } from 'react';

import type { Region, StoredFile } from '../../../server/api.js';
import { JobStatus } from '../../frame/job-status.js';
import { covering, sizeOf } from '../../geometry.js';
import { type JobControl, outputOf } from '../../service/use-job.js';

interface LoupeProps {
  readonly image: StoredFile;
  readonly region: Region;
  readonly preview: JobControl;
  readonly onClose: () => void;
}

/** A small window that compares one region with its restoration. */
export function Loupe({ image, region, preview, onClose }: LoupeProps): ReactNode {
  const result = outputOf(preview.job, 'result');
  const view = useView(result ? sizeOf(result) : region);
  const whole = { left: -region.left, top: -region.top, ...sizeOf(image) };

  return (
    <aside className="loupe card" aria-label="Preview">
      <header>
        <h2>Preview</h2>
        <span className="hint">Click or drag on the photo</span>
        <IconButton label="Close the preview" onClick={onClose}>
          <X />
        </IconButton>
      </header>
      <CompareViewer
        view={view}
        before={<img src={image.viewUrl} alt="" style={covering(whole, region)} />}
        after={result && <img src={result.viewUrl} alt="Restored region" />}
      />
      {result === undefined && <JobStatus control={preview} />}
    </aside>
  );
}

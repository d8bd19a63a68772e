import { Button } from '@limpid/web/ui';
import type { ReactNode } from 'react';

import type { Sample } from '../../server/api.js';

interface SamplesProps {
  readonly samples: readonly Sample[];
  readonly onPick: (sample: Sample) => void;
}

export function Samples({ samples, onPick }: SamplesProps): ReactNode {
  return (
    <div className="samples" role="group" aria-label="Samples">
      {samples.map((sample) => (
        <Button
          key={sample.id}
          variant="quiet"
          aria-label={sample.title}
          title={`${sample.title}. ${sample.credit}`}
          onClick={() => onPick(sample)}
        >
          <img src={sample.thumbnailUrl} alt="" />
          <span>{sample.title}</span>
        </Button>
      ))}
    </div>
  );
}

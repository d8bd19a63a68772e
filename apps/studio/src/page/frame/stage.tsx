import { type View, ZoomControls } from '@limpid/web/ui';
import { ImageUp } from 'lucide-react';
import type { ReactNode } from 'react';

import type { Sample } from '../../server/api.js';
import { FileButton } from '../controls/file-button.js';
import { Samples } from '../controls/samples.js';

interface InvitationProps {
  readonly title: string;
  readonly multiple?: boolean;
  readonly onFiles: (files: File[]) => void;
  readonly samples: readonly Sample[];
  readonly onSample: (sample: Sample) => void;
}

/** The stage before it has a file. */
export function Invitation(props: InvitationProps): ReactNode {
  const { title, multiple = false, onFiles, samples, onSample } = props;
  return (
    <div className="empty">
      <div className="drop-zone">
        <ImageUp />
        <h2>{title}</h2>
        <p className="muted">Pasting works too.</p>
        <FileButton variant="primary" multiple={multiple} onFiles={onFiles}>
          {multiple ? 'Choose files' : 'Choose a file'}
        </FileButton>
      </div>
      {samples.length > 0 && (
        <>
          <p className="muted">Or try a sample</p>
          <Samples samples={samples} onPick={onSample} />
        </>
      )}
    </div>
  );
}

interface StageBarProps {
  readonly view: View;
  readonly caption?: string;
  readonly children?: ReactNode;
}

/** The strip below a viewer. */
export function StageBar({ view, caption, children }: StageBarProps): ReactNode {
  return (
    <div className="stage-bar">
      {children}
      {caption && <p className="caption">{caption}</p>}
      <ZoomControls view={view} />
    </div>
  );
}

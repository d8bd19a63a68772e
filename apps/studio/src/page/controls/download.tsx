import { Download as Arrow } from 'lucide-react';
import type { ReactNode } from 'react';

import type { StoredFile } from '../../server/api.js';
import { spellBytes } from '../wording.js';

interface DownloadProps {
  readonly file: StoredFile | undefined;
  readonly label?: string;
}

export function Download({ file, label = 'Download' }: DownloadProps): ReactNode {
  return (
    file && (
      <a className="button button-plain" href={file.url} download={file.name} title={file.name}>
        <Arrow /> {label} <span className="muted">{spellBytes(file.bytes)}</span>
      </a>
    )
  );
}

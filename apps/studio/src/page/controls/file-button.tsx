import { Button, type ButtonProps } from '@limpid/web/ui';
import { Film, ImagePlus } from 'lucide-react';
import { type ReactNode, useRef } from 'react';

import type { StoredFile } from '../../server/api.js';
import { spellBytes, spellSize } from '../wording.js';

interface FileButtonProps extends ButtonProps {
  readonly multiple?: boolean;
  readonly onFiles: (files: File[]) => void;
}

/** Opens the system's file dialog. It hides no kind of file, as the server reads them by content. */
export function FileButton({ multiple = false, onFiles, ...button }: FileButtonProps): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...button} onClick={() => input.current!.click()} />
      <input
        ref={input}
        type="file"
        hidden
        multiple={multiple}
        onChange={({ target }) => {
          const files = [...target.files!];
          // Without this, choosing the same file again would do nothing.
          target.value = '';
          if (files.length > 0) {
            onFiles(files);
          }
        }}
      />
    </>
  );
}

interface FileSlotProps {
  readonly label: string;
  readonly hint: string;
  readonly file: StoredFile | undefined;
  readonly onFile: (file: File) => void;
}

/** An input of a task: what it holds, and a click or a drop to replace that. */
export function FileSlot({ label, hint, file, onFile }: FileSlotProps): ReactNode {
  const Icon = file?.kind === 'video' ? Film : ImagePlus;
  return (
    <FileButton
      className="file-slot"
      data-empty={file === undefined}
      aria-label={`${label}: ${file?.name ?? 'choose a file'}`}
      onFiles={([chosen]) => onFile(chosen)}
      onDrop={(event) => {
        const dropped = event.dataTransfer.files.item(0);
        if (dropped !== null) {
          event.preventDefault();
          event.stopPropagation();
          onFile(dropped);
        }
      }}
    >
      <span className="file-thumbnail">
        {file?.kind === 'image' ? <img src={file.viewUrl} alt="" /> : <Icon />}
      </span>
      <span className="file-text">
        <strong>{file?.name ?? label}</strong>
        <span>{file ? `${spellSize(file)} · ${spellBytes(file.bytes)}` : hint}</span>
      </span>
    </FileButton>
  );
}

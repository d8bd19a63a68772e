import { useEffect, useEffectEvent, useState } from 'react';

/** Takes the files that are dropped or pasted anywhere. Says whether some are over the window now. */
export function useIncomingFiles(onFiles: (files: File[]) => void): boolean {
  const [isOver, setOver] = useState(false);
  const take = useEffectEvent((event: Event, transfer: DataTransfer | null) => {
    if (transfer !== null && transfer.files.length > 0) {
      event.preventDefault();
      onFiles([...transfer.files]);
    }
  });

  useEffect(() => {
    const listening = new AbortController();
    const { signal } = listening;
    const enter = ({ dataTransfer }: DragEvent): void =>
      setOver(dataTransfer?.types.includes('Files') ?? false);

    addEventListener('dragover', enter, { signal });
    addEventListener('dragleave', (event) => event.relatedTarget ?? setOver(false), { signal });
    // A slot keeps its own drop from bubbling this far.
    addEventListener('drop', () => setOver(false), { signal, capture: true });
    addEventListener('drop', (event) => take(event, event.dataTransfer), { signal });
    addEventListener('paste', (event) => take(event, event.clipboardData), { signal });
    return () => listening.abort();
  }, []);

  return isOver;
}

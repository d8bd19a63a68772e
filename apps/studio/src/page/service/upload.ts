import { requestJson } from '@limpid/web/ui';

import type { Limits, StoredFile, UploadKind } from '../../server/api.js';
import { spellBytes } from '../wording.js';

/** The size is checked here too, because a browser hides an answer that comes while it still sends. */
export async function upload(
  file: File,
  kind: UploadKind,
  { uploadBytes }: Limits,
  signal: AbortSignal | null = null,
): Promise<StoredFile> {
  if (file.size > uploadBytes) {
    throw new Error(
      `${file.name} has ${spellBytes(file.size)}, and the limit is ${spellBytes(uploadBytes)}. ` +
        'To raise it, start the studio with --max-upload.',
    );
  }
  // A dropped folder looks like a file, and sending it would fail as if the server were down.
  await file
    .slice(0, 1)
    .arrayBuffer()
    .catch((cause: unknown) => {
      throw new Error(`cannot read ${file.name}. Is it a folder?`, { cause });
    });

  const query = new URLSearchParams({ kind, name: file.name });
  return requestJson(`/api/files?${query}`, {
    method: 'POST',
    headers: { 'Content-Type': 'application/octet-stream' },
    body: file,
    signal,
  });
}

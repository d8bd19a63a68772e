import { LimpidError } from '@limpid/fileio/base';

import type { InspectionOrder, NewFile } from '../worker/messages.js';
import type { UploadKind } from './api.js';
import { WorkerDiedError, WorkerProcess } from './worker-process.js';

/** Far beyond any real file. It keeps one that hangs a decoder from holding up all later uploads. */
const PATIENCE_MS = 10 * 60_000;

/** Has files checked and described in a process of their own. */
export class Inspector {
  private readonly worker = new WorkerProcess<InspectionOrder, never, NewFile>('inspector-main.js');
  private readonly mostPixels: number;

  constructor(mostPixels: number) {
    this.mostPixels = mostPixels;
  }

  /** @param name What an error calls the file. */
  async inspect(kind: UploadKind, path: string, name: string): Promise<NewFile> {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    try {
      return await this.worker.run({ kind, path, mostPixels: this.mostPixels }, { signal });
    } catch (cause) {
      if (signal.aborted || cause instanceof WorkerDiedError) {
        const reason = signal.aborted ? 'it takes too long' : (cause as Error).message;
        throw new WorkerDiedError(`cannot read ${name}: ${reason}`, { cause });
      }
      throw cause instanceof LimpidError
        ? new LimpidError(cause.message.split(path).join(name), { cause })
        : cause;
    }
  }

  close(): Promise<void> {
    return this.worker.close();
  }
}

import type { BackendArgs, StorageBackend } from './backend.js';
import { mappingOption } from './backend-options.js';
import { isServed, type Receiver, transfer } from './http-transfer.js';
import { patienceFrom } from './retry.js';

export function createHttpBackend(args: BackendArgs): StorageBackend {
  const options = { ...patienceFrom(args), headers: mappingOption(args, 'headers') };

  return {
    exists: (url) => isServed(url, options),
    async read(url) {
      const body = new BodyInMemory();
      await transfer(url, body, options);
      return Buffer.concat(body.chunks);
    },
  };
}

class BodyInMemory implements Receiver {
  chunks: Uint8Array[] = [];
  size = 0;
  version?: string;

  restart(version: string | undefined): void {
    this.chunks = [];
    this.size = 0;
    this.version = version;
  }

  append(chunk: Uint8Array): void {
    this.chunks.push(chunk);
    this.size += chunk.length;
  }
}

import { createHash } from 'node:crypto';
import { constants } from 'node:fs';
import { type FileHandle, lstat, mkdir, open, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { fileError } from '../base/index.js';
import type { Receiver } from './http-transfer.js';

const OPEN_OR_CREATE = constants.O_RDWR | constants.O_CREAT;
const CHUNK_BYTES = 1 << 20;

/**
 * The start of a download, kept in the system's temporary folder so that a later process can resume
 * it and the destination's folder only ever holds whole files.
 *
 * It needs no lock. Bytes go to their own offsets and a restart makes a new file, so two processes
 * that fetch one address either write the same bytes or write to different files.
 */
export class PartialDownload implements Receiver {
  size = 0;
  version?: string;
  private readonly path: string;
  private file: FileHandle;

  private constructor(path: string, file: FileHandle) {
    this.path = path;
    this.file = file;
  }

  static async open(url: string, destination: string): Promise<PartialDownload> {
    const folder = join(tmpdir(), `limpid-downloads-${process.getuid?.() ?? 'user'}`);
    const path = join(folder, createHash('sha256').update(`${url}\n${destination}`).digest('hex'));

    try {
      await makePrivateFolder(folder);
      const partial = new PartialDownload(path, await open(path, OPEN_OR_CREATE));
      partial.size = (await partial.file.stat()).size;
      partial.version = await readFile(`${path}.version`, 'utf8').catch(() => undefined);
      return partial;
    } catch (cause) {
      throw fileError('keep a download in', folder, cause);
    }
  }

  async restart(version: string | undefined): Promise<void> {
    await this.discard();
    await this.close();
    this.file = await open(this.path, OPEN_OR_CREATE);
    this.size = 0;
    this.version = version;
    if (version !== undefined) {
      await writeFile(`${this.path}.version`, version);
    }
  }

  async append(chunk: Uint8Array): Promise<void> {
    for (let done = 0; done < chunk.length;) {
      const { bytesWritten } = await this.file.write(chunk, done, chunk.length - done, this.size);
      done += bytesWritten;
      this.size += bytesWritten;
    }
  }

  chunks(): AsyncIterable<Uint8Array> {
    return this.file.createReadStream({ start: 0, autoClose: false, highWaterMark: CHUNK_BYTES });
  }

  async discard(): Promise<void> {
    await rm(`${this.path}.version`, { force: true });
    await rm(this.path, { force: true });
  }

  close(): Promise<void> {
    return this.file.close();
  }
}

/** Every user can write to the temporary folder, so another could have put files in ours. */
async function makePrivateFolder(folder: string): Promise<void> {
  await mkdir(folder, { recursive: true, mode: 0o700 });
  const { uid } = await lstat(folder);
  if (process.getuid !== undefined && uid !== process.getuid()) {
    throw new Error('it belongs to another user. Set TMPDIR to a folder of your own.');
  }
}

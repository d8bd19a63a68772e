import { readFile, stat } from 'node:fs/promises';
import { basename, posix } from 'node:path';

import { HttpError, resolveInside, sendFile } from '@limpid/web/server';
import { z } from 'zod';

import type { Run, RunImage, RunList, RunSummary } from './api.js';
import { findFiles } from './find-files.js';
import { type LogContent, RunLog } from './run-log.js';

const LOG = 'log.jsonl';
const IMAGES = 'images';
const LOGS_KEPT = 32;

const lengthInConfig = z.object({ train_cfg: z.object({ max_iters: z.int().positive() }) });

/** The work dirs in a folder, which may itself be one. It only ever reads. */
export class RunFolder {
  private readonly root: string;
  /** By path, in order of last use. */
  private readonly logs = new Map<string, RunLog>();

  constructor(root: string) {
    this.root = root;
  }

  async list(): Promise<RunList> {
    const logs = await findFiles(this.root, /^log\.jsonl$/);
    const runs = logs
      .sort((a, b) => b.modified.getTime() - a.modified.getTime())
      .map(({ name, modified }) => this.summaryOf(posix.dirname(name), modified));
    return { folder: this.root, runs };
  }

  async read(id: string): Promise<Run> {
    const folder = folderOf(id);
    const name = posix.join(folder, LOG);
    const path = await resolveInside(this.root, name);
    // Taken first, so that a client that compares times never misses the last lines.
    const { mtime } = await stat(path);
    const { images, ...content } = await this.logAt(path, name).read();
    return {
      ...this.summaryOf(folder, mtime),
      ...content,
      totalSteps: await this.totalSteps(folder),
      images: addressed(images, id),
    };
  }

  async sendImage(request: Request, id: string, path: string): Promise<Response> {
    if (!path.endsWith('.png')) {
      throw new HttpError(404, `${path} is not one of the run's pictures`);
    }
    return sendFile(
      request,
      await resolveInside(this.root, posix.join(folderOf(id), IMAGES)),
      path,
    );
  }

  private summaryOf(folder: string, modified: Date): RunSummary {
    return {
      id: Buffer.from(folder).toString('base64url'),
      name: folder === '.' ? basename(this.root) : folder,
      updatedAt: modified.toISOString(),
    };
  }

  private logAt(path: string, name: string): RunLog {
    const log = this.logs.get(path) ?? new RunLog(path, name);
    this.logs.delete(path);
    this.logs.set(path, log);
    if (this.logs.size > LOGS_KEPT) {
      const [oldest] = this.logs.keys();
      this.logs.delete(oldest);
    }
    return log;
  }

  /** A run by epochs states none, and a log may have been copied without its config. */
  private async totalSteps(folder: string): Promise<number | undefined> {
    try {
      const path = await resolveInside(this.root, posix.join(folder, 'resolved-config.json'));
      return lengthInConfig.parse(JSON.parse(await readFile(path, 'utf8'))).train_cfg.max_iters;
    } catch {
      return undefined;
    }
  }
}

function folderOf(id: string): string {
  return Buffer.from(id, 'base64url').toString();
}

function addressed(images: LogContent['images'], id: string): RunImage[] {
  return images
    .map(({ image, ...label }) => {
      const path = image.split('/').map(encodeURIComponent).join('/');
      return { ...label, url: `/api/runs/${id}/${path}` };
    })
    .sort((a, b) => a.step - b.step);
}

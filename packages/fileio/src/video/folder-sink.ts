/**
 * Writes a folder of frames. They gather in a partial folder, each whole and in order, beside a
 * `.limpid-frames.json` that holds the format's version and their size.
 */
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { extname, join, resolve, sep } from 'node:path';

import { fileError, LimpidError, writeFileAtomic } from '../base/index.js';
import { extensionOf } from '../image/index.js';
import { listFrames } from './folder-source.js';
import { PartialOutput } from './partial-output.js';
import { checkFree, type FolderTarget, type Sink, type TimedFrame } from './target.js';

const HEADER = '.limpid-frames.json';
const VERSION = 1;
const DIGITS = 8;
const NUMBERED = /^\d{8}\.\w+$/;

export async function openFolderSink(target: FolderTarget): Promise<Sink<Buffer>> {
  // A folder that exists may be a mount point, or have a parent that cannot be written to.
  const beside = existsSync(target.path) ? join(target.path, '.frames') : target.path;
  const partial = await PartialOutput.claim(resolve(beside), target.job);
  try {
    const kept = await readKept(partial.path);
    if (kept === undefined) {
      await rm(partial.path, { recursive: true, force: true });
      await mkdir(partial.path);
    }
    return new FolderSink(target, partial, kept);
  } catch (cause) {
    await partial.release(true);
    throw fileError('write', target.path, cause);
  }
}

async function readKept(folder: string): Promise<Sink['kept']> {
  const header = await readFile(join(folder, HEADER), 'utf8')
    .then((text) => JSON.parse(text) as Record<string, unknown> | null)
    .catch(() => null);
  const { version, width, height } = header ?? {};
  if (typeof version === 'number' && version > VERSION) {
    throw new LimpidError(`a newer Limpid began it. Upgrade, or delete its .partial folder.`);
  }
  if (version !== VERSION || typeof width !== 'number' || typeof height !== 'number') {
    return undefined;
  }
  const { length } = await listFrames(folder);
  return length > 0 ? { count: length, size: { width, height } } : undefined;
}

class FolderSink implements Sink<Buffer> {
  readonly kept: Sink['kept'];
  private readonly target: FolderTarget;
  private readonly partial: PartialOutput;
  private hasFrames: boolean;

  constructor(target: FolderTarget, partial: PartialOutput, kept: Sink['kept']) {
    this.target = target;
    this.partial = partial;
    this.kept = kept;
    this.hasFrames = kept !== undefined;
  }

  prepare({ image }: TimedFrame): Promise<Buffer> {
    const { path, format, quality } = this.target;
    return image.encode(format, { quality }).catch((cause: unknown) => {
      throw fileError('write', path, cause);
    });
  }

  async commit(bytes: Buffer, frame: TimedFrame): Promise<void> {
    const { target, partial } = this;
    const { index, image, name = String(index).padStart(DIGITS, '0') } = frame;
    const file = join(partial.path, name + extensionOf(target.format));
    if (/^$|^\.|[/\0]/.test(name) || name.includes(sep) || existsSync(file)) {
      throw new LimpidError(
        `cannot write ${target.path}: frame ${index} needs a plain file name of its own, not "${name}"`,
      );
    }

    if (!this.hasFrames) {
      const header = { version: VERSION, width: image.width, height: image.height };
      await writeFileAtomic(join(partial.path, HEADER), JSON.stringify(header));
    }
    await writeFileAtomic(file, bytes);
    this.hasFrames = true;
  }

  async finish(): Promise<string[]> {
    const { target, partial } = this;
    await checkFree(target);
    try {
      await (existsSync(target.path) ? this.moveFrames() : this.moveFolder());
    } catch (cause) {
      throw fileError('write', target.path, cause);
    }
    await partial.clear();
    return describeLosses(target);
  }

  close(): Promise<void> {
    return this.partial.release(this.target.resumes && this.hasFrames);
  }

  private async moveFolder(): Promise<void> {
    const folder = resolve(this.target.path);
    await rename(this.partial.path, folder);
    // Besides the header, a kill may have left half a frame under a temporary name.
    const leftovers = (await readdir(folder)).filter((name) => name.startsWith('.limpid-'));
    await Promise.all(leftovers.map((name) => rm(join(folder, name))));
  }

  /** The folder's other files stay, but for the numbered frames of a longer video before this. */
  private async moveFrames(): Promise<void> {
    const { target, partial } = this;
    const frames = new Set(await listFrames(partial.path));
    for (const name of frames) {
      await rename(join(partial.path, name), join(target.path, name));
    }

    const [first] = frames;
    const isStale = (name: string): boolean =>
      !frames.has(name) && NUMBERED.test(name) && extname(name) === extname(first);
    for (const name of NUMBERED.test(first) ? await listFrames(target.path) : []) {
      if (isStale(name)) {
        await rm(join(target.path, name));
      }
    }
  }
}

function describeLosses({ path, source }: FolderTarget): string[] {
  const file = source?.carried.file;
  if (source === undefined || file === undefined) {
    return [];
  }
  const notes = [...file.notes];
  const { num, den } = source.info.pixelAspect;
  if (file.hasSoundOrSubtitles) {
    notes.push(`${path} is a folder of frames, so it has no sound or subtitles.`);
  }
  if (num !== den) {
    notes.push(`The pixels of ${source.path} are ${num}:${den}, and images show them square.`);
  }
  return notes;
}

import { type FileHandle, open } from 'node:fs/promises';

import { fileError, LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import type { Curve } from './api.js';
import { ThinnedCurve } from './thinned-curve.js';

const VERSION = 1;
/** Other requests get their turn between two pieces. No record is nearly this long. */
const PIECE_BYTES = 2 ** 17;
const LANDMARK_BYTES = 512;
const MOST_IMAGES = 5000;
const NEWLINE = 0x0a;

const place = { mode: z.string(), step: z.number() };
/** What is not finite is written as text. */
const scalar = z.union([z.number(), z.enum(['NaN', 'Infinity', '-Infinity']).transform(Number)]);
const imageRecord = z.object({ ...place, name: z.string(), image: z.string() });
const logRecord = z.union([
  z.object({ ...place, values: z.record(z.string(), scalar) }),
  imageRecord,
  z.object({ format: z.literal('limpid-log'), version: z.number() }),
]);

export interface LogContent {
  readonly step: number;
  readonly curves: Curve[];
  readonly images: readonly z.infer<typeof imageRecord>[];
  readonly skippedLines: number;
}

/** Follows a work dir's `log.jsonl` as it grows, reading each line once. */
export class RunLog {
  private readonly path: string;
  private readonly name: string;
  private digest = new Digest();
  private offset = 0;
  /** The bytes before `offset`. A resumed run cuts its log back, and then they no longer match. */
  private landmark: Buffer = Buffer.alloc(0);
  private turn: Promise<unknown> = Promise.resolve();

  /** @param name What an error calls the file. */
  constructor(path: string, name: string) {
    this.path = path;
    this.name = name;
  }

  read(): Promise<LogContent> {
    const content = this.turn.then(async () => {
      try {
        const file = await open(this.path);
        await this.catchUp(file).finally(() => file.close());
      } catch (cause) {
        throw fileError('read', this.name, cause);
      }
      return this.digest.content;
    });
    this.turn = content.catch(() => undefined);
    return content;
  }

  private async catchUp(file: FileHandle): Promise<void> {
    const { length } = this.landmark;
    if (!this.landmark.equals(await readPiece(file, this.offset - length, length))) {
      this.digest = new Digest();
      this.offset = 0;
      this.landmark = Buffer.alloc(0);
    }

    for (;;) {
      const piece = await readPiece(file, this.offset, PIECE_BYTES);
      // A last line with no end is still being written, unless it is too long to be a record.
      const end = piece.lastIndexOf(NEWLINE) + 1 || (piece.length < PIECE_BYTES ? 0 : PIECE_BYTES);
      if (end === 0) {
        return;
      }
      for (const line of piece.toString('utf8', 0, end).split('\n')) {
        this.digest.add(line.trim());
      }
      this.offset += end;
      this.landmark = Buffer.from(piece.subarray(Math.max(end - LANDMARK_BYTES, 0), end));
    }
  }
}

/** What the lines so far add up to. */
class Digest {
  private readonly curves = new Map<string, { mode: string; name: string; points: ThinnedCurve }>();
  private readonly images: z.infer<typeof imageRecord>[] = [];
  private step = 0;
  private skippedLines = 0;

  get content(): LogContent {
    const { step, skippedLines } = this;
    const curves = [...this.curves.values()].map(({ points, ...label }) => ({
      ...label,
      ...points.read(),
    }));
    return { step, curves, images: this.images.slice(-MOST_IMAGES), skippedLines };
  }

  add(line: string): void {
    if (line === '') {
      return;
    }
    const record = logRecord.safeParse(parseJson(line)).data;
    if (record === undefined) {
      this.skippedLines++;
    } else if ('version' in record) {
      checkVersion(record.version);
    } else {
      this.step = Math.max(this.step, record.step);
      if ('values' in record) {
        for (const [name, value] of Object.entries(record.values)) {
          this.curveOf(record.mode, name).add(record.step, value);
        }
      } else if (this.images.push(record) > 2 * MOST_IMAGES) {
        this.images.splice(0, MOST_IMAGES);
      }
    }
  }

  private curveOf(mode: string, name: string): ThinnedCurve {
    const key = `${mode}\n${name}`;
    const curve = this.curves.get(key) ?? { mode, name, points: new ThinnedCurve() };
    this.curves.set(key, curve);
    return curve.points;
  }
}

function checkVersion(version: number): void {
  if (version > VERSION) {
    throw new LimpidError(`it is in version ${version} of the log format. Upgrade Limpid.`);
  }
}

function parseJson(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

async function readPiece(file: FileHandle, position: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, position);
  return buffer.subarray(0, bytesRead);
}

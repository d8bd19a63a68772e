import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { basename } from 'node:path';

import { fileError } from '@limpid/fileio/base';
import { getMimeType } from 'hono/utils/mime';

import { type ByteRange, parseRange } from './byte-range.js';
import { HttpError } from './http-error.js';
import { resolveInside } from './inside.js';

/**
 * Answers with a file of `folder`, or with the range of it that was asked for. The browser may keep
 * a copy, but must ask each time whether it is current. Nothing outside the folder is ever sent.
 *
 * @param path Absolute, or relative to `folder`.
 */
export async function sendFile(request: Request, folder: string, path: string): Promise<Response> {
  const real = await resolveInside(folder, path);
  const [stats] = await Promise.all([stat(real), access(real, constants.R_OK)]).catch(
    (cause: unknown) => {
      throw fileError('read', basename(path), cause);
    },
  );
  if (!stats.isFile()) {
    throw new HttpError(404, `${basename(path)} is not a file`);
  }

  const { size, ino, mtimeMs } = stats;
  const tag = `"${ino}-${size}-${mtimeMs}"`;
  const headers = new Headers({ ETag: tag, 'Cache-Control': 'no-cache', 'Accept-Ranges': 'bytes' });
  if (request.headers.get('if-none-match') === tag) {
    return new Response(null, { status: 304, headers });
  }

  const isSameFile = (request.headers.get('if-range') ?? tag) === tag;
  const range = isSameFile ? parseRange(request.headers.get('range') ?? '', size) : 'whole';
  if (range === 'beyond') {
    headers.set('Content-Range', `bytes */${size}`);
    return new Response(null, { status: 416, headers });
  }

  const { start, end } = range === 'whole' ? { start: 0, end: size - 1 } : range;
  headers.set('Content-Type', getMimeType(path) ?? 'application/octet-stream');
  headers.set('Content-Length', String(end - start + 1));
  if (range !== 'whole') {
    headers.set('Content-Range', `bytes ${start}-${end}/${size}`);
  }
  const body = request.method === 'HEAD' || size === 0 ? null : streamOf(real, { start, end });
  return new Response(body, { status: range === 'whole' ? 200 : 206, headers });
}

/** `Readable.toWeb` can throw out of reach on Node 20 when the client goes away mid-file. */
function streamOf(path: string, range: ByteRange): ReadableStream<Uint8Array> {
  const file = createReadStream(path, range);
  const chunks = file[Symbol.asyncIterator]() as AsyncIterator<Buffer, undefined>;
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) {
        controller.close();
      } else {
        controller.enqueue(value);
      }
    },
    cancel() {
      file.destroy();
    },
  });
}

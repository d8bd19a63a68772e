import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';

import { onTestFinished } from 'vitest';

/** Answers one request in place of the server. `body` is what it should have sent. */
export type Fault = (response: ServerResponse, body: Buffer) => void;

/** Sends the first `bytes` of the body that it promises, and then cuts the connection. */
export function dropAfter(bytes: number): Fault {
  return (response, body) => response.write(body.subarray(0, bytes), () => response.destroy());
}

/** Sends the first `bytes` of the body that it promises, and then nothing. */
export function stallAfter(bytes: number): Fault {
  return (response, body) => response.write(body.subarray(0, bytes));
}

export function answer(status: number, headers: Record<string, string> = {}): Fault {
  return (response) => response.writeHead(status, { 'content-length': 0, ...headers }).end();
}

/**
 * Serves `files` on loopback, with ranges, until the running test ends. Each request first takes
 * one of `faults`, if any is left.
 */
export async function serveFiles(files: Record<string, Uint8Array>, { ranges = true } = {}) {
  const faults: Fault[] = [];
  const requests: IncomingMessage[] = [];

  const server = createServer((request, response) => {
    requests.push(request);
    const file = files[decodeURIComponent(new URL(request.url!, url).pathname.slice(1))];
    const whole = Buffer.from(file ?? []);
    const start = ranges ? Number(/\d+/.exec(request.headers.range ?? '')?.[0] ?? 0) : 0;
    const body = whole.subarray(start);

    response.statusCode = !file ? 404 : start === 0 ? 200 : start < whole.length ? 206 : 416;
    response.setHeader('content-length', body.length);
    response.setHeader('etag', `"${createHash('md5').update(whole).digest('hex')}"`);
    if (response.statusCode === 206) {
      response.setHeader('content-range', `bytes ${start}-${whole.length - 1}/${whole.length}`);
    }
    (faults.shift() ?? (() => response.end(body)))(response, body);
  });

  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url: string = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  onTestFinished(() => void server.close().closeAllConnections());
  return { url, faults, requests };
}

import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { getRequestListener } from '@hono/node-server';
import { errorCode, LimpidError, reasonOf } from '@limpid/fileio/base';
import { Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';

import { refusalOf, SECURITY_HEADERS } from './guards.js';
import { HttpError } from './http-error.js';
import { MAX_JSON_BYTES } from './read-json.js';
import { sendFile } from './send-file.js';

const LOOPBACK = '127.0.0.1';
/** How long `close` lets running requests finish. */
const GRACE_MS = 1000;

export interface ServerOptions {
  /** The app's routes, which are served under `/api`. */
  readonly api: Hono;
  /** The folder of the built page, which is served at `/`. */
  readonly page: URL;
  /** 0 takes any free port. */
  readonly port: number;
  /** The largest body that any route takes. The default is 1,000,000. */
  readonly maxBodyBytes?: number;
}

export interface LocalServer {
  /** The page's address, with a final slash. */
  readonly url: string;
  close(): Promise<void>;
}

/**
 * Serves a page and its API on loopback, behind checks of Host, Origin and the body's size.
 * A route may throw an {@link HttpError}, or any other `LimpidError` for status 422.
 *
 * @example
 * const api = new Hono().get('/greeting', (context) => context.json({ text: 'Hello' }));
 * const server = await startServer({ api, page: new URL('page', import.meta.url), port: 0 });
 */
export async function startServer(options: ServerOptions): Promise<LocalServer> {
  const { port, maxBodyBytes = MAX_JSON_BYTES } = options;
  const route = getRequestListener(createApp(options).fetch, { overrideGlobalObjects: false });

  const server = createServer((request, response) => {
    Object.entries(SECURITY_HEADERS).forEach(([name, value]) => response.setHeader(name, value));
    response.setHeader('Cache-Control', 'no-store');

    const refusal = refusalOf(request, maxBodyBytes);
    if (refusal === undefined) {
      void route(request, response);
    } else {
      response.writeHead(refusal.status, { 'Content-Type': 'application/json' });
      response.end(JSON.stringify({ error: refusal.message }));
    }
  });

  await once(server.listen(port, LOOPBACK), 'listening').catch((cause: unknown) => {
    const reason = errorCode(cause) === 'EADDRINUSE' ? 'it is in use' : reasonOf(cause);
    throw new LimpidError(
      `cannot listen on port ${port}: ${reason}. Choose another with --port, or 0 for any free one.`,
      { cause },
    );
  });
  const bound = server.address() as AddressInfo;
  return { url: `http://${bound.address}:${bound.port}/`, close: () => close(server) };
}

function createApp({ api, page }: ServerOptions): Hono {
  const folder = fileURLToPath(page);
  if (!existsSync(join(folder, 'index.html'))) {
    throw new LimpidError(
      `the page is missing from ${folder}. In a checkout, run "npm run setup".`,
    );
  }

  return new Hono()
    .route('/api', api)
    .all('/api/*', (context) => context.notFound())
    .get('/*', ({ req }) => sendFile(req.raw, folder, req.path.slice(1) || 'index.html'))
    .notFound(({ req }) => failure(404, `there is no route ${req.method} ${req.path}`))
    .onError(answerError);
}

function answerError(error: Error): Response {
  if (error instanceof HttpError || error instanceof HTTPException) {
    return failure(error.status, error.message);
  }
  if (error instanceof LimpidError) {
    return failure(422, error.message);
  }
  console.error(error);
  return failure(500, 'Limpid met a bug. Its terminal shows the details.');
}

function failure(status: number, error: string): Response {
  return Response.json({ error }, { status });
}

async function close(server: Server): Promise<void> {
  const timer = setTimeout(() => server.closeAllConnections(), GRACE_MS);
  await new Promise((resolve) => server.close(resolve));
  clearTimeout(timer);
}

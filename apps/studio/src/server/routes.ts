import { dirname } from 'node:path';

import { HttpError, readJson, sendFile } from '@limpid/web/server';
import { Hono } from 'hono';
import { streamSSE } from 'hono/streaming';

import { jobRequest, type Sample, type Status, uploadKind } from './api.js';
import type { FileStore } from './file-store.js';
import type { JobQueue } from './job-queue.js';
import type { ModelCatalogue } from './model-catalogue.js';
import { openApiDocument } from './openapi.js';
import type { RunFolder } from './run-folder.js';
import type { Uploads } from './uploads.js';

export interface Services {
  readonly status: () => Status;
  readonly samples: readonly Sample[];
  readonly models: ModelCatalogue;
  readonly uploads: Uploads;
  readonly store: FileStore;
  readonly jobs: JobQueue;
  readonly runs: RunFolder;
}

/** The API. `openapi.ts` describes each route, and a test holds the two together. */
export function createRoutes(services: Services): Hono {
  const { status, samples, models, runs } = services;
  return new Hono()
    .get('/openapi.json', (context) => context.json(openApiDocument(status().version)))
    .get('/status', (context) => context.json(status()))
    .get('/samples', (context) => context.json(samples))
    .get('/models', async (context) => context.json(await models.list()))
    .route('/files', fileRoutes(services))
    .route('/jobs', jobRoutes(services))
    .get('/runs', async (context) => context.json(await runs.list()))
    .get('/runs/:id', async (context) => context.json(await runs.read(context.req.param('id'))))
    .get('/runs/:id/images/:path{.+}', ({ req }) =>
      runs.sendImage(req.raw, req.param('id'), req.param('path')),
    );
}

function fileRoutes({ uploads, store }: Services): Hono {
  return new Hono()
    .post('/', async (context) => {
      const { req } = context;
      const kind = uploadKind.safeParse(req.query('kind')).data;
      if (kind === undefined) {
        throw new HttpError(
          400,
          `the query's kind must be one of ${uploadKind.options.join(', ')}`,
        );
      }
      return context.json(await uploads.receive(req.raw, kind, req.query('name')), 201);
    })
    .get('/:id', (context) => context.json(store.get(context.req.param('id')).file))
    .delete('/:id', async (context) => {
      await store.remove(context.req.param('id'));
      return context.body(null, 204);
    })
    .get('/:id/content', async ({ req }) => {
      const { file, path } = store.get(req.param('id'));
      const response = await sendOwnFile(req.raw, path);
      response.headers.set('Content-Disposition', attachment(file.name));
      return response;
    })
    .get('/:id/view', ({ req }) => {
      const { file, viewPath } = store.get(req.param('id'));
      if (file.viewUrl === undefined) {
        throw new HttpError(404, `${file.name} is neither an image nor a video, so it has no view`);
      }
      return sendOwnFile(req.raw, viewPath);
    });
}

function jobRoutes({ jobs }: Services): Hono {
  return new Hono()
    .post('/', async (context) =>
      context.json(await jobs.submit(await readJson(context.req.raw, jobRequest)), 202),
    )
    .get('/', (context) => context.json(jobs.list()))
    .get('/:id', (context) => context.json(jobs.find(context.req.param('id')).job))
    .post('/:id/cancel', async (context) =>
      context.json(await jobs.cancel(context.req.param('id'))),
    )
    .get('/:id/events', (context) => {
      const record = jobs.find(context.req.param('id'));
      return streamSSE(context, async (stream) => {
        const gone = new AbortController();
        stream.onAbort(() => gone.abort());
        for await (const [event, value] of record.follow(gone.signal)) {
          await stream.writeSSE({ event, data: JSON.stringify(value) });
        }
      });
    })
    .get('/:id/tiles/:index{[0-9]+}', ({ req }) => {
      const path = jobs.find(req.param('id')).tilePath(Number(req.param('index')));
      if (path === undefined) {
        throw new HttpError(404, 'there is no such tile. Only the latest jobs keep theirs.');
      }
      return sendOwnFile(req.raw, path);
    });
}

/** For a path that the studio made itself. */
function sendOwnFile(request: Request, path: string): Promise<Response> {
  return sendFile(request, dirname(path), path);
}

/** As RFC 6266 has it: the name in UTF-8, and a plain one for clients that read no other. */
function attachment(name: string): string {
  const encoded = encodeURIComponent(name).replace(
    /['()*]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16)}`,
  );
  return `attachment; filename="${name.replace(/[^\w.-]/g, '_')}"; filename*=UTF-8''${encoded}`;
}

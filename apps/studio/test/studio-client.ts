import { readImage } from '@limpid/fileio/image';
import { expect, onTestFinished } from 'vitest';
import { z } from 'zod';

import { startStudio, type StudioOptions } from '../src/server/start-studio.js';

/** Starts a studio in this process. Its client checks every answer against the served OpenAPI document. */
export async function openStudio(options: Partial<StudioOptions> = {}) {
  const server = await startStudio({ port: 0, threads: 1, ...options });
  const document = await (await fetch(new URL('/api/openapi.json', server.url))).json();
  const validators = new Map();

  function check(schema, value) {
    const text = JSON.stringify({ ...schema, $defs: document.components.schemas });
    if (!validators.has(text)) {
      const local = text.replaceAll('#/components/schemas/', '#/$defs/');
      validators.set(text, z.fromJSONSchema(JSON.parse(local)));
    }
    return validators.get(text).parse(value) && value;
  }

  async function send(method: string, address: string, init: RequestInit = {}) {
    const url = new URL(address, server.url);
    const response = await fetch(url, { method, ...init });
    const route = Object.keys(document.paths).find((path) => {
      const pattern = path.replace('{path}', '.+').replace(/\{\w+\}/g, '[^/]+');
      return new RegExp(`^/api${pattern}$`).test(url.pathname);
    });
    const promised = document.paths[route][method.toLowerCase()].responses[response.status];
    expect(promised, `${method} ${route} documents ${response.status}`).toBeDefined();

    const { status, headers } = response;
    const schema = promised.content?.['application/json']?.schema;
    const body = schema ? check(schema, await response.json()) : undefined;
    return { status, headers, body, response };
  }

  const get = async (path: string) => (await send('GET', `/api${path}`)).body;
  const bytes = async (url: string) =>
    Buffer.from(await (await send('GET', url)).response.arrayBuffer());
  const upload = (kind: string, name: string, body) =>
    send('POST', `/api/files?${new URLSearchParams({ kind, name })}`, { body });
  const submit = (request: object) =>
    send('POST', '/api/jobs', {
      headers: { 'Content-Type': 'application/json' },
      body: JSON.stringify(request),
    });

  /** A job's events up to its end, or up to the first for which `until` holds. */
  async function follow(id: string, until = (_job) => false) {
    const { response } = await send('GET', `/api/jobs/${id}/events`);
    const [states, tiles] = [[], []];
    let rest = '';
    for await (const text of response.body.pipeThrough(new TextDecoderStream())) {
      const events = (rest + text).split('\n\n');
      rest = events.pop();
      for (const event of events) {
        const [, name, data] = /^event: (job|tile)\ndata: (.*)$/.exec(event);
        const $ref = `#/components/schemas/${name === 'job' ? 'Job' : 'Tile'}`;
        (name === 'job' ? states : tiles).push(check({ $ref }, JSON.parse(data)));
      }
      if (states.some(until)) {
        break;
      }
    }
    return { job: states.at(-1), states, tiles };
  }

  async function accept(request: object) {
    const { status, body } = await submit(request);
    expect(status, body.error).toBe(202);
    return body;
  }

  /** Runs a job that must succeed. */
  async function run(request: object) {
    const followed = await follow((await accept(request)).id);
    expect(followed.job.state, followed.job.error).toBe('done');
    return { ...followed, file: followed.job.outputs[0].file };
  }

  async function uploadImage(image, name = 'picture.png') {
    const { status, body } = await upload('image', name, await image.encode('png'));
    expect(status, body.error).toBe(201);
    return body.id;
  }

  const image = async ({ url }) => readImage(await bytes(url));
  return {
    ...server,
    document,
    send,
    get,
    bytes,
    image,
    upload,
    uploadImage,
    submit,
    accept,
    follow,
    run,
  };
}

/** A studio that is closed when the running test ends. */
export async function ownStudio(options: Partial<StudioOptions> = {}) {
  const studio = await openStudio(options);
  onTestFinished(() => studio.close());
  return studio;
}

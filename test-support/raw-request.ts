import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';

interface RawRequest {
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

/** Asks a test's own server for `path` exactly as spelt. `fetch` would tidy it, and set Host. */
export async function rawRequest(url: string, path: string, { body, ...options }: RawRequest = {}) {
  const sent = request(url, { ...options, path, agent: false }).end(body);
  const [response] = await once(sent, 'response');
  return { status: response.statusCode, headers: response.headers, body: await text(response) };
}

import type { IncomingMessage } from 'node:http';

import { HttpError } from './http-error.js';

/** Any port passes, because an SSH tunnel may give the server another. */
const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d{1,5})?$/i;

const CONTENT_POLICY = [
  "default-src 'self'",
  "img-src 'self' blob: data:",
  "media-src 'self' blob:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'self'",
  "frame-ancestors 'none'",
];

/** Sent with every answer. */
export const SECURITY_HEADERS: Readonly<Record<string, string>> = {
  'Content-Security-Policy': CONTENT_POLICY.join('; '),
  'Cross-Origin-Opener-Policy': 'same-origin',
  'Cross-Origin-Resource-Policy': 'same-origin',
  'Referrer-Policy': 'same-origin',
  'X-Content-Type-Options': 'nosniff',
};

/** Why a request may not reach the routes, if it may not. It is told from the headers alone. */
export function refusalOf(request: IncomingMessage, maxBodyBytes: number): HttpError | undefined {
  const { host = '', origin, 'content-length': length = 0 } = request.headers;

  // Another site can point a name of its own at this machine, but cannot hide that name.
  if (!LOOPBACK_HOST.test(host)) {
    return new HttpError(403, 'this server answers only at 127.0.0.1 or localhost');
  }
  if ((origin !== undefined && origin !== `http://${host}`) || isMadeByAnotherSite(request)) {
    return new HttpError(403, 'this server answers only its own page, not another site');
  }
  if (request.headers['transfer-encoding'] !== undefined) {
    return new HttpError(411, 'a request with a body must state its Content-Length');
  }
  return sizeRefusal(Number(length), maxBodyBytes);
}

export function sizeRefusal(bytes: number, limit: number): HttpError | undefined {
  const spell = (count: number): string => count.toLocaleString('en');
  return bytes > limit
    ? new HttpError(413, `the request has ${spell(bytes)} bytes, and the limit is ${spell(limit)}`)
    : undefined;
}

/** An image or a script tag sends no Origin. A link that opens the page is harmless. */
function isMadeByAnotherSite({ method, headers }: IncomingMessage): boolean {
  const site = headers['sec-fetch-site'] ?? 'none';
  const opensPage = method === 'GET' && headers['sec-fetch-dest'] === 'document';
  return site !== 'none' && site !== 'same-origin' && !opensPage;
}

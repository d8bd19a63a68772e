import { STATUS_CODES } from 'node:http';

import { errorCode, LimpidError, reasonOf } from '../base/index.js';
import { type Patience, PassingFault, patienceFrom, withRetries } from './retry.js';

/** The most that one buffer holds on Node.js 20. It also ends a body that never would. */
const MOST_BYTES = 2 ** 32;
const PASSING_STATUSES = [408, 429, 500, 502, 503, 504];
const CONNECTION_CLOSED = 'the connection closed before the whole file had arrived';
const NETWORK_REASONS: Readonly<Record<string, string>> = {
  EAI_AGAIN: 'the host name cannot be looked up',
  ECONNREFUSED: 'the connection was refused',
  ECONNRESET: CONNECTION_CLOSED,
  ENOTFOUND: 'the host name cannot be looked up',
  UND_ERR_RES_CONTENT_LENGTH_MISMATCH: CONNECTION_CLOSED,
  UND_ERR_SOCKET: CONNECTION_CLOSED,
};

export interface DownloadProgress {
  /** Bytes so far, counting those that an earlier run fetched. */
  done: number;
  /** The file's size, or 0 if the server does not give it. */
  total: number;
}

export interface HttpOptions extends Patience {
  headers?: Readonly<Record<string, string>>;
  signal?: AbortSignal;
  onProgress?: (progress: DownloadProgress) => void;
}

/** Where a body goes. What it already holds is not asked for again. */
export interface Receiver {
  size: number;
  /** Tells the file whose start is held from a later one at the same address. */
  version?: string;
  restart(version: string | undefined): void | Promise<void>;
  append(chunk: Uint8Array): void | Promise<void>;
}

/** Fetches `url` into `receiver`, following redirects and resuming where a connection broke. */
export function transfer(url: string, receiver: Receiver, options: HttpOptions): Promise<void> {
  const receive = async (response: Response, heard: () => void): Promise<void> => {
    const total = await align(response, receiver);
    for await (const chunk of (response.body ?? []) as AsyncIterable<Uint8Array>) {
      if (Math.max(total ?? 0, receiver.size + chunk.length) > MOST_BYTES) {
        throw new Error('it is larger than the limit of 4 GiB');
      }
      await receiver.append(chunk);
      options.onProgress?.({ done: receiver.size, total: total ?? 0 });
      heard();
    }
    if (total !== undefined && receiver.size !== total) {
      throw new PassingFault(CONNECTION_CLOSED);
    }
  };
  return request(url, options, receive, receiver);
}

/** Asks with GET, because signed addresses refuse HEAD. The body is left unread. */
export function isServed(url: string, options: HttpOptions): Promise<boolean> {
  return request(url, options, (response) => {
    if (!response.ok && response.status !== 404 && response.status !== 410) {
      throw statusFault(response);
    }
    return response.ok;
  });
}

/** An address without its password and query, which may be secret. */
export function publicAddress(url: string): string {
  return url.replace(/\/\/[^/]*@/, '//').replace(/\?.*/s, '');
}

async function request<T>(
  url: string,
  options: HttpOptions,
  handle: (response: Response, heard: () => void) => T | Promise<T>,
  receiver?: Receiver,
): Promise<T> {
  const { signal } = options;
  const { timeout, retries } = patienceFrom(options);

  const attempt = async (): Promise<T> => {
    signal?.throwIfAborted();
    const { address, headers } = prepare(url, options, receiver);
    const controller = new AbortController();
    const stop = (): void => controller.abort();
    const silence = setTimeout(
      () => controller.abort(new PassingFault(`the server sent nothing for ${timeout} s`)),
      timeout * 1000,
    );
    signal?.addEventListener('abort', stop);

    try {
      const response = await fetch(address, { headers, signal: controller.signal });
      return await handle(response, () => silence.refresh());
    } catch (error) {
      throw error instanceof TypeError ? networkFault(error) : error;
    } finally {
      clearTimeout(silence);
      signal?.removeEventListener('abort', stop);
      stop();
    }
  };

  try {
    return await withRetries(attempt, { retries, signal }, () => receiver?.size ?? 0);
  } catch (cause) {
    signal?.throwIfAborted();
    throw new LimpidError(`cannot download ${publicAddress(url)}: ${reasonOf(cause)}.`, { cause });
  }
}

function prepare(
  url: string,
  options: HttpOptions,
  receiver?: Receiver,
): { address: URL; headers: Headers } {
  const address = new URL(url);
  // Ranges count the bytes as stored, so the body must not be compressed on the way.
  const headers = new Headers({ 'accept-encoding': 'identity', ...options.headers });

  if (address.username !== '') {
    const login = decodeURIComponent(`${address.username}:${address.password}`);
    headers.set('authorization', `Basic ${Buffer.from(login).toString('base64')}`);
    address.username = '';
    address.password = '';
  }
  if (receiver?.version !== undefined && receiver.size > 0) {
    headers.set('range', `bytes=${receiver.size}-`);
  }
  return { address, headers };
}

/** Makes `receiver` end where the response's body begins, and returns the file's size if known. */
async function align(response: Response, receiver: Receiver): Promise<number | undefined> {
  const { headers, status } = response;
  const stamp = headers.get('etag') ?? headers.get('last-modified') ?? '';

  if (status === 206 || status === 416) {
    const [, start, total] =
      /^bytes (\d+)-\d+\/(\d+)$/.exec(headers.get('content-range') ?? '') ?? [];
    if (Number(start) === receiver.size && `${total} ${stamp}` === receiver.version) {
      return Number(total);
    }
    await receiver.restart(undefined);
    throw new PassingFault('the file changed on the server during the download');
  }
  if (!response.ok) {
    throw statusFault(response);
  }

  const isEncoded = (headers.get('content-encoding') ?? 'identity') !== 'identity';
  const length = isEncoded ? null : headers.get('content-length');
  await receiver.restart(length === null ? undefined : `${length} ${stamp}`);
  return length === null ? undefined : Number(length);
}

function statusFault({ status }: Response): Error {
  const reason = `the server answered ${status} ${STATUS_CODES[status] ?? ''}`.trimEnd();
  return PASSING_STATUSES.includes(status) ? new PassingFault(reason) : new Error(reason);
}

/** `fetch` says only "fetch failed". Its cause has a code unless the request itself was at fault. */
function networkFault(error: TypeError): Error {
  const cause = error.cause ?? error;
  const code = errorCode(cause);
  const reason = NETWORK_REASONS[code ?? ''] ?? reasonOf(cause);
  return code === undefined ? new Error(reason, { cause }) : new PassingFault(reason, { cause });
}

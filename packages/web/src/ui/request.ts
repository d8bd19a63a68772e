/** A request that the server refused, or that did not reach it. Its message is fit to show. */
export class RequestError extends Error {
  override readonly name = 'RequestError';
  /** 0 where no answer came. */
  readonly status: number;

  constructor(status: number, message: string, options?: ErrorOptions) {
    super(message, options);
    this.status = status;
  }
}

export interface RequestOptions extends RequestInit {
  /** Sent as the body. */
  readonly json?: unknown;
}

/** `fetch` for the page's own server. Anything but success throws a {@link RequestError}. */
export async function request(
  path: string,
  { json, ...init }: RequestOptions = {},
): Promise<Response> {
  const headers = new Headers(init.headers);
  if (json !== undefined) {
    headers.set('Content-Type', 'application/json');
    init.body = JSON.stringify(json);
  }

  const response = await fetch(path, { ...init, headers }).catch(unanswered(init));
  if (!response.ok) {
    const { error } = (await response.json().catch(() => ({}))) as { error?: string };
    throw new RequestError(response.status, error ?? `the server answered ${response.status}`);
  }
  return response;
}

export async function requestJson<T>(path: string, options: RequestOptions = {}): Promise<T> {
  const response = await request(path, options);
  return (await response.json().catch(unanswered(options))) as T;
}

function unanswered({ signal }: RequestInit): (cause: unknown) => never {
  return (cause) => {
    signal?.throwIfAborted();
    throw new RequestError(0, 'the server does not answer. Check that it is running.', { cause });
  };
}

import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { z } from 'zod';

const TIMEOUT_MS = 20_000;

const refusal = z.object({ error_code: z.string(), message: z.string() });

export class MlflowError extends LimpidError {
  override readonly name: string = 'MlflowError';
  /** The HTTP status, or undefined when no answer came. */
  readonly status: number | undefined;

  constructor(message: string, status?: number) {
    super(message);
    this.status = status;
  }
}

/** Calls a tracking server's REST API, with the credentials that MLflow's own client would use. */
export class MlflowClient {
  private readonly server: string;

  constructor(trackingUri: string) {
    this.server = trackingUri.replace(/\/+$/, '');
  }

  /** Gives undefined for something that does not exist. */
  async get<T>(
    endpoint: string,
    query: Record<string, string>,
    answer: z.ZodType<T>,
  ): Promise<T | undefined> {
    const path = `mlflow/${endpoint}?${new URLSearchParams(query).toString()}`;
    try {
      return this.parse(answer, await this.send('GET', path));
    } catch (error) {
      if (error instanceof MlflowError && error.status === 404) {
        return undefined;
      }
      throw error;
    }
  }

  async post<T>(endpoint: string, body: string, answer: z.ZodType<T>): Promise<T> {
    return this.parse(answer, await this.send('POST', `mlflow/${endpoint}`, body));
  }

  async upload(path: string, content: Uint8Array): Promise<void> {
    const escaped = path.split('/').map(encodeURIComponent).join('/');
    await this.send('PUT', `mlflow-artifacts/artifacts/${escaped}`, content);
  }

  private parse<T>(answer: z.ZodType<T>, body: unknown): T {
    const { success, data } = answer.safeParse(body);
    if (!success) {
      throw new MlflowError(`${this.server} does not answer as MLflow does. Check tracking_uri.`);
    }
    return data;
  }

  private async send(method: string, path: string, body?: string | Uint8Array): Promise<unknown> {
    const type = typeof body === 'string' ? 'application/json' : 'application/octet-stream';
    const response = await fetch(`${this.server}/api/2.0/${path}`, {
      method,
      body,
      headers: { 'content-type': type, ...authorization() },
      signal: AbortSignal.timeout(TIMEOUT_MS),
    }).catch((error: Error) => {
      throw new MlflowError(
        `cannot reach MLflow at ${this.server}: ${reasonOf(error.cause ?? error)}`,
      );
    });

    const answer: unknown = await response.json().catch(() => undefined);
    if (!response.ok) {
      const reason = refusal.safeParse(answer).data?.message ?? `HTTP ${response.status}`;
      throw new MlflowError(
        `MLflow at ${this.server} refused a request: ${reason}`,
        response.status,
      );
    }
    return answer;
  }
}

function authorization(): Record<string, string> {
  const {
    MLFLOW_TRACKING_USERNAME: user,
    MLFLOW_TRACKING_PASSWORD: password,
    MLFLOW_TRACKING_TOKEN: token,
  } = process.env;

  if (user && password) {
    return { authorization: `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}` };
  }
  return token ? { authorization: `Bearer ${token}` } : {};
}

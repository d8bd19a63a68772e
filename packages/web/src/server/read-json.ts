import { reasonOf } from '@limpid/fileio/base';
import type { z } from 'zod';

import { sizeRefusal } from './guards.js';
import { HttpError } from './http-error.js';

/** JSON is parsed in one go, so its limit stays low on a server that takes large uploads. */
export const MAX_JSON_BYTES = 1_000_000;

/** A request's JSON body, checked against a schema. A wrong one is an error that names the field. */
export async function readJson<T>(request: Request, schema: z.ZodType<T>): Promise<T> {
  if (!/^application\/json\s*(?:;|$)/i.test(request.headers.get('content-type') ?? '')) {
    throw new HttpError(415, 'the request must have the Content-Type application/json');
  }
  const refusal = sizeRefusal(Number(request.headers.get('content-length')), MAX_JSON_BYTES);
  if (refusal !== undefined) {
    throw refusal;
  }

  const body = await request.json().catch((cause: unknown) => {
    throw new HttpError(400, `the request is not valid JSON: ${reasonOf(cause)}`, { cause });
  });
  const result = schema.safeParse(body);
  if (!result.success) {
    const [{ path, message }] = result.error.issues;
    throw new HttpError(400, `${path.join('.') || 'the request'}: ${message}`);
  }
  return result.data;
}

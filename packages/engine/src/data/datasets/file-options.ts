import { z } from 'zod';

/** Such as `{}x4`, where the braces stand for a name without its extension. */
export const filenameTemplate = z
  .string()
  .includes('{}', 'put {} where the name goes, as in "{}x4"');

/** MMEngine's `backend_args` or BasicSR's `io_backend`. The storage backend checks them. */
export const backendArguments = z.record(z.string(), z.unknown()).optional();

import type { DataSample } from '@limpid/core/contracts';

import type { LoaderRecipe } from './batch-source.js';

export interface WorkerSetup extends LoaderRecipe {
  readonly modules: readonly string[];
  /** How many samples the main thread found. */
  readonly size: number;
}

export interface BatchRequest {
  readonly index: number;
  readonly scale: number | undefined;
}

/** A batch to make, or the word to finish. */
export type Request = BatchRequest | 'close';

/** Replies come in the order of their requests. Cloning loses an error's class, hence the flag. */
export type Reply =
  | { readonly samples: DataSample[] }
  | { readonly message: string; readonly stack: string | undefined; readonly isUsers: boolean };

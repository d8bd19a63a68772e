import type { DataSample } from '@limpid/core/contracts';

import type { LoaderRecipe } from './batch-source.js';

export interface WorkerSetup extends LoaderRecipe {
  readonly modules: readonly string[];
  /** How many samples the main thread found. */
  readonly size: number;
}

/** The index of a batch, or the word to finish. */
export type Request = number | 'close';

/** Replies come in the order of their requests. Cloning loses an error's class, hence the flag. */
export type Reply =
  | { readonly samples: DataSample[] }
  | { readonly message: string; readonly stack: string | undefined; readonly isUsers: boolean };

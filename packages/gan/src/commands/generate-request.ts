import type { ProgressBar } from '@limpid/core/command-kit';

import type { LoadedGenerator } from '../generation/image-generator.js';
import type { LatentOptions } from '../generation/sampler.js';
import type { GenerateFlags } from './generate.js';

/** What `generate` was asked for. */
export interface Request {
  /** Seeds, and paths of saved latents. */
  readonly sources: readonly (number | string)[];
  readonly output: string;
  readonly flags: GenerateFlags;
  readonly options: LatentOptions & { signal: AbortSignal };
  readonly bar: ProgressBar;
  /** Loads the model, which may be a long download: call it once the output has been checked. */
  readonly load: () => Promise<LoadedGenerator>;
}

import { setTimeout as sleep } from 'node:timers/promises';

import type { BackendArgs } from './backend.js';
import { numberOption } from './backend-options.js';

const FIRST_PAUSE_MS = 250;
const LONGEST_PAUSE_MS = 8000;

export interface Patience {
  /** Seconds of silence after which a request fails. The default is 30. */
  timeout?: number;
  /** How many times in a row a failed request is repeated. The default is 3. */
  retries?: number;
}

/** A fault that may pass, such as a dropped connection or a busy server. */
export class PassingFault extends Error {}

export function patienceFrom({ timeout, retries }: Patience | BackendArgs): Required<Patience> {
  return {
    timeout: numberOption({ timeout }, 'timeout', 0.001) ?? 30,
    retries: numberOption({ retries }, 'retries') ?? 3,
  };
}

/**
 * Repeats `attempt` after each {@link PassingFault}, with growing pauses. An attempt that takes
 * `progress` further than any before it starts the count again, so a long download survives any
 * number of drops.
 */
export async function withRetries<T>(
  attempt: () => Promise<T>,
  { retries, signal }: { retries: number; signal?: AbortSignal },
  progress: () => number = () => 0,
): Promise<T> {
  let furthest = progress();
  let failures = 0;

  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      signal?.throwIfAborted();
      failures = progress() > furthest ? 1 : failures + 1;
      furthest = Math.max(furthest, progress());
      if (!(error instanceof PassingFault) || failures > retries) {
        throw error;
      }
    }
    const pause = Math.min(FIRST_PAUSE_MS * 2 ** (failures - 1), LONGEST_PAUSE_MS);
    await sleep(pause, undefined, { signal });
  }
}

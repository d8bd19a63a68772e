import { Random } from '@limpid/ops';

let current = new Random(0, 'layers');

/** What a layer draws from as it runs. Ask for it at each call: it changes from step to step. */
export function layerRandom(): Random {
  return current;
}

/**
 * Makes all that layers draw during `run` come from `random`. The runner gives each training step a
 * generator of its own, so layers hold no state that a checkpoint would have to save.
 */
export function withLayerRandom<T>(random: Random, run: () => T): T {
  const outer = current;
  current = random;
  try {
    return run();
  } finally {
    current = outer;
  }
}

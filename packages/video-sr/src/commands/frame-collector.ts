// A finished frame is old by the heap's measure, so only a full collection frees it, and V8 lets 64 MB or
// more of them pile up first. The process belongs to the command, so the command may collect sooner.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** A collection takes about a hundredth of this. */
const INTERVAL_MS = 2000;

/** Gives a function that frees finished frames, unless it has just done so. */
export function createFrameCollector(): () => void {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc') as () => void;
  let due = performance.now() + INTERVAL_MS;

  return () => {
    if (performance.now() >= due) {
      collect();
      due = performance.now() + INTERVAL_MS;
    }
  };
}

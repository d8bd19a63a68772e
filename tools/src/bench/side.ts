// Limpid's end of a race. tools/peers/side.py is the peers', and times by the same rule.
import { existsSync, readFileSync } from 'node:fs';

const SAMPLE_STEP = 101;
const LINUX_STATUS = '/proc/self/status';

export interface SideJob {
  readonly threads: number;
  /** How long to repeat the work for. */
  readonly seconds: number;
}

/** What a side prints as the last line of its output. */
export interface SideReport {
  readonly seconds: number;
  readonly peakBytes: number;
  /** The part of the peak that loading the framework took. */
  readonly loadedBytes: number;
  readonly result: readonly number[];
  readonly note: string;
}

let loadedBytes = 0;

/** Call it first, after the imports. */
export function readJob<Job>(): Job & SideJob {
  loadedBytes = peakBytes();
  return JSON.parse(process.argv[2]) as Job & SideJob;
}

/** Repeats the work for about `seconds`, once at least, and returns its shortest time. */
export async function bestTime(work: () => unknown, seconds: number): Promise<number> {
  const deadline = performance.now() + seconds * 1000;
  let best = Infinity;
  do {
    const start = performance.now();
    await work();
    best = Math.min(best, performance.now() - start);
  } while (performance.now() < deadline);
  return best / 1000;
}

/** Enough of a large result to tell whether two sides agree. */
export function sample(values: ArrayLike<number>): number[] {
  const length = Math.ceil(values.length / SAMPLE_STEP);
  return Array.from({ length }, (_, index) => values[index * SAMPLE_STEP]);
}

export function peakBytes(): number {
  // Linux's maxRSS starts from the size of the parent process.
  const status = existsSync(LINUX_STATUS) ? readFileSync(LINUX_STATUS, 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) * 1024;
}

export function report(outcome: Omit<SideReport, 'loadedBytes'>): void {
  console.log(JSON.stringify({ ...outcome, loadedBytes }));
}

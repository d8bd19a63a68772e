// Runs the sides of a comparison by turns, each in a process of its own and never two at once.
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

import { printNotice } from '@limpid/core/command-kit';

import { pythonWith } from '../../setup/python.js';
import { relativeError } from '../reference/relative-error.js';
import type { BenchOptions, Outcome } from './benchmark.js';
import type { SideReport } from './side.js';

const TURN_SECONDS = 4;
const MOST_ROUNDS = 5;
/** A peer whose work takes longer than this is not run once more just to weigh it. */
const LONGEST_WEIGHING_SECONDS = 30;

/** Stops glibc from returning pages to the system, which can cost PyTorch two thirds of its speed. */
const WARM_ALLOCATOR = {
  MALLOC_TRIM_THRESHOLD_: String(2 ** 36),
  MALLOC_MMAP_THRESHOLD_: String(2 ** 36),
  MALLOC_MMAP_MAX_: '0',
  MALLOC_TOP_PAD_: String(2 ** 28),
};

export interface Side {
  readonly name: string;
  /** The program and its script. The job follows as one JSON argument. */
  readonly command: readonly [string, string];
  /** Added to the race's job. */
  readonly job?: object;
  readonly isPeer: boolean;
}

export interface Race {
  readonly title: string;
  /** Limpid comes first, and the others are measured against it. */
  readonly sides: readonly Side[];
  readonly job: object;
  /** The largest relative difference between results that counts as the same work. */
  readonly tolerance: number;
}

/** A script in `sides/`, named without its extension. */
export function limpidSide(script: string): Side {
  const path = fileURLToPath(new URL(`sides/${script}.js`, import.meta.url));
  return { name: 'Limpid', command: [process.execPath, path], isPeer: false };
}

/** A script in `tools/peers/`, named without its extension, and the pip packages that it needs. */
export function peerSide(name: string, script: string, requirements: readonly string[]): Side {
  const path = fileURLToPath(new URL(`../../peers/${script}.py`, import.meta.url));
  return { name, command: [pythonWith(...requirements), path], isPeer: true };
}

/** Runs a side once and returns the last line that it printed. */
export function runSide(
  { command: [program, script], job: own }: Side,
  job: object,
  env = {},
): string {
  const output = execFileSync(program, [script, JSON.stringify({ ...job, ...own })], {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  return output.trimEnd().split('\n').at(-1)!;
}

export function race({ title, sides, job, tolerance }: Race, options: BenchOptions): Outcome {
  const { quick, threads, budgetSeconds } = options;
  const turn = (side: Side, seconds: number, env: object): SideReport =>
    JSON.parse(runSide(side, { ...job, threads, seconds }, env)) as SideReport;

  const startedAt = performance.now();
  const rounds: SideReport[][] = [];
  const isTimeForAnother = (): boolean =>
    ((performance.now() - startedAt) / 1000 / rounds.length) * (rounds.length + 1) < budgetSeconds;
  do {
    printNotice(`${title}: round ${rounds.length + 1}`);
    rounds.push(
      sides.map((side) => turn(side, quick ? 0 : TURN_SECONDS, side.isPeer ? WARM_ALLOCATOR : {})),
    );
  } while (!quick && rounds.length < MOST_ROUNDS && isTimeForAnother());

  const bests = sides.map((side, index) => {
    const reports = rounds.map((round) => round[index]);
    const best = reports.reduce((a, b) => (b.seconds < a.seconds ? b : a));
    if (!side.isPeer) {
      return best;
    }
    // The warm allocator buys its speed with memory, so a peer is weighed without it.
    if (quick || best.seconds > LONGEST_WEIGHING_SECONDS) {
      return { ...best, note: `${best.note}, peak with the warm allocator` };
    }
    const { peakBytes, loadedBytes } = turn(side, 0, {});
    return { ...best, peakBytes, loadedBytes };
  });

  const [limpid] = bests;
  const standings = bests.map(({ seconds, peakBytes, loadedBytes, result, note }, index) => {
    const { name } = sides[index];
    const difference = relativeError(result, limpid.result);
    if (!(difference <= tolerance)) {
      throw new Error(`${title}: the result of ${name} differs from Limpid's by ${difference}.`);
    }
    const ratios = {
      timeRatio: seconds / limpid.seconds,
      memoryRatio: peakBytes / limpid.peakBytes,
    };
    return { name, seconds, peakBytes, loadedBytes, ...ratios, difference, note };
  });
  return { title, rounds: rounds.length, sides: standings };
}

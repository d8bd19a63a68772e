import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';

import {
  Command,
  formatTable,
  type JsonFlag,
  positiveNumber,
  printResult,
  wholeNumber,
  withJsonFlag,
} from '@limpid/core/command-kit';
import { didYouMean } from '@limpid/fileio/base';

import type { Outcome } from './benchmark.js';
import { benchmarks } from './benchmarks/index.js';

interface Flags extends JsonFlag {
  readonly quick?: boolean;
  readonly threads: number;
  readonly budget: number;
}

const NAMES = benchmarks.map(({ name }) => name);

function rounded(value: number): string {
  return String(Number(value.toPrecision(3)));
}

function describe(outcome: Outcome): string {
  if ('figures' in outcome) {
    const rows = Object.entries(outcome.figures).map(([name, value]) => ['', name, rounded(value)]);
    return `${outcome.title}\n${formatTable(rows)}\n`;
  }

  const rows = outcome.sides.map((side) => [
    '',
    side.name,
    `${rounded(side.seconds)} s`,
    `${side.timeRatio.toFixed(2)}x`,
    `${Math.round(side.peakBytes / 1e6)} MB`,
    `${side.memoryRatio.toFixed(2)}x`,
    `${Math.round(side.loadedBytes / 1e6)} MB`,
    side.difference.toExponential(0),
    side.note,
  ]);
  const header = ['', 'side', 'best time', 'ratio', 'peak', 'ratio', 'of it imports', 'difference'];
  return `${outcome.title} (rounds: ${outcome.rounds})\n${formatTable([header, ...rows])}\n`;
}

async function runAll(
  names: string[],
  { json, quick = false, threads, budget }: Flags,
): Promise<void> {
  const unknown = names.find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    const advice = didYouMean(unknown, NAMES) || ` Choose from ${NAMES.join(', ')}.`;
    command.error(`error: no benchmark is called "${unknown}".${advice}`);
  }

  const outcomes: ({ benchmark: string } & Outcome)[] = [];
  for (const benchmark of benchmarks.filter(
    ({ name }) => names.length === 0 || names.includes(name),
  )) {
    const folder = mkdtempSync(join(tmpdir(), 'limpid-bench-'));
    try {
      for await (const outcome of benchmark.run({
        quick,
        threads,
        budgetSeconds: budget,
        folder,
      })) {
        outcomes.push({ benchmark: benchmark.name, ...outcome });
        if (!json) {
          console.log(describe(outcome));
        }
      }
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  }

  const cpu = cpus()[0]?.model ?? 'unknown CPU';
  const summary = `${cpu}, ${threads} threads, Node.js ${process.version}${quick ? ', tiny sizes' : ''}`;
  printResult({ json }, { cpu, threads, node: process.version, quick, outcomes }, summary);
}

const command = withJsonFlag(new Command('npm run bench --'))
  .description(
    "Run Limpid and its peers on the same work. A ratio is a side's figure over Limpid's.",
  )
  .argument('[names...]', `any of ${NAMES.join(', ')} (default: all)`)
  .option('--quick', 'use tiny sizes, only to check that everything runs')
  .option('--threads <count>', 'CPU threads for every side', wholeNumber(1), 2)
  .option(
    '--budget <seconds>',
    'time for each comparison, which runs one round at least',
    positiveNumber,
    90,
  )
  .action(runAll);
await command.parseAsync();

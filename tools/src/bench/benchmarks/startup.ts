import { execFileSync } from 'node:child_process';

import type { Benchmark } from '../benchmark.js';
import { LIMPID_BIN } from '../checkout.js';
import { bestTime } from '../side.js';

export const startup: Benchmark = {
  name: 'startup',
  async *run({ quick }) {
    const time = (...args: string[]): Promise<number> =>
      bestTime(() => execFileSync(process.execPath, args), quick ? 0 : 2);

    const figures = {
      'limpid --help, s': await time(LIMPID_BIN, '--help'),
      'Node.js alone, s': await time('--eval', ''),
    };
    yield { title: 'start-up', figures };
  },
};

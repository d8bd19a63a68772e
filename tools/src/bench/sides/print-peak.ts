// Preloaded into a command, to print its peak memory after its own output.
import { writeSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';

import { peakBytes } from '../side.js';

if (isMainThread) {
  process.on('exit', () => writeSync(1, `\n${peakBytes()}\n`));
}

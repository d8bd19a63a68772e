import { LimpidError, listSome } from '@limpid/fileio/base';

import { type JsonFlag, printNotice, printResult } from '../command-kit/index.js';
import type { FileJob } from './batch-plan.js';
import type { BatchReport } from './batch-run.js';

/** Says what a batch left out, or with `--json` all that it did, and throws if any input failed. */
export function printBatchReport(report: BatchReport<object, FileJob>, flags: JsonFlag): void {
  const { written, skipped, failed, ignored } = report;
  printResult(flags, report, '');

  if (ignored.length > 0) {
    printNotice(`Not taken as input images: ${listSome(ignored)}`);
  }
  if (skipped.length > 0) {
    const outputs = listSome(skipped.map(({ output }) => output));
    printNotice(`Left as they are (--overwrite replaces them): ${outputs}`);
  }
  if (failed.length > 0) {
    const count = written.length + skipped.length + failed.length;
    const reasons = failed.map(({ error }) => `\n  ${error}`).join('');
    throw new LimpidError(`${failed.length} of ${count} inputs failed:${reasons}`);
  }
}

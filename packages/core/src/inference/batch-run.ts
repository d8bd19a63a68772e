import { existsSync } from 'node:fs';

import { LimpidError } from '@limpid/fileio/base';

import type { BatchPlan, Failure, FileJob, Job } from './batch-plan.js';

export interface BatchReport<Result, Work extends FileJob = Job> {
  readonly written: (Work & Result)[];
  /** Jobs whose output was there already. */
  readonly skipped: Work[];
  readonly failed: Failure[];
  readonly ignored: readonly string[];
}

/**
 * Does each job whose output is missing, so that a stopped batch can be run again. A bad file is
 * reported and the rest go on, unless it is the only file that the user named.
 */
export async function runBatch<Result extends object, Work extends FileJob = Job>(
  plan: BatchPlan<Work>,
  { overwrite = false, signal }: { overwrite?: boolean; signal?: AbortSignal },
  work: (job: Work, index: number, count: number) => Promise<Result>,
): Promise<BatchReport<Result, Work>> {
  const pending: Work[] = [];
  const skipped: Work[] = [];
  for (const job of plan.jobs) {
    (overwrite || !existsSync(job.output) ? pending : skipped).push(job);
  }
  if (plan.isSingle && skipped.length > 0) {
    throw new LimpidError(`${skipped[0].output} exists. Pass --overwrite to replace it.`);
  }

  const written: (Work & Result)[] = [];
  const failed = [...plan.failed];
  for (const [index, job] of pending.entries()) {
    signal?.throwIfAborted();
    try {
      written.push({ ...job, ...(await work(job, index, pending.length)) });
    } catch (error) {
      if (plan.isSingle || !(error instanceof LimpidError)) {
        throw error;
      }
      const { message } = error;
      const named = message.includes(job.input) ? message : `${job.input}: ${message}`;
      failed.push({ input: job.input, error: named });
    }
  }
  return { written, skipped, failed, ignored: plan.ignored };
}

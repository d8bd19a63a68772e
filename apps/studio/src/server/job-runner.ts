import { parse } from 'node:path';

import { LimpidError } from '@limpid/fileio/base';

import type { Compute, JobOrder, JobReport, ModelChoice } from '../worker/messages.js';
import type { Job } from './api.js';
import type { Entry, FileStore } from './file-store.js';
import type { JobRecord } from './job-record.js';
import { discard, type ScratchSpace } from './scratch-space.js';
import { WorkerProcess } from './worker-process.js';

/** A page may still be fetching the tiles of a job that has just ended. */
const JOBS_WITH_TILES = 3;

/** A job whose request has been checked. */
export interface Assignment {
  readonly record: JobRecord;
  readonly inputs: readonly Entry[];
  readonly model?: ModelChoice & { readonly name: string };
  /** The ids that the store keeps for it. Its outputs join them. */
  readonly held: string[];
  readonly signal: AbortSignal;
}

export interface RunnerOptions {
  readonly scratch: ScratchSpace;
  readonly store: FileStore;
  readonly compute: Compute;
  readonly resultPixels: number;
}

/** Takes one job at a time through the worker, and turns its reports into the job's state. */
export class JobRunner {
  private readonly worker = new WorkerProcess<JobOrder, JobReport, void>('job-main.js');
  private readonly options: RunnerOptions;
  private readonly recent: { readonly record: JobRecord; readonly folder: string }[] = [];

  constructor(options: RunnerOptions) {
    this.options = options;
  }

  get pid(): number | undefined {
    return this.worker.pid;
  }

  /** Never rejects. It gives the changes that end the job. */
  async run(assignment: Assignment): Promise<Partial<Job>> {
    const start = performance.now();
    assignment.record.update({ state: 'running', stage: 'loading', ahead: 0 });
    const outcome = await this.carryOut(assignment).then(
      (): Partial<Job> => ({ state: 'done', progress: 1 }),
      (error: unknown): Partial<Job> =>
        assignment.signal.aborted
          ? { state: 'cancelled' }
          : { state: 'failed', error: withNames(messageOf(error), assignment) },
    );
    return { ...outcome, stage: undefined, seconds: Math.round(performance.now() - start) / 1000 };
  }

  close(): Promise<void> {
    return this.worker.close();
  }

  private async carryOut(assignment: Assignment): Promise<void> {
    const { record, inputs, model, signal } = assignment;
    const { compute, resultPixels: mostPixels } = this.options;
    const folder = await this.folderFor(record);
    const paths = Object.fromEntries(inputs.map(({ file, path }) => [file.id, path]));
    const order = { request: record.job.request, paths, model, folder, mostPixels, compute };

    // Storing an output takes a while, and later reports must not overtake it.
    let applied = Promise.resolve();
    const onReport = (report: JobReport): void => {
      applied = applied.then(() => this.apply(report, assignment));
      applied.catch(() => undefined);
    };
    await this.worker.run(order, { signal, onReport }).finally(() => applied);
  }

  private async folderFor(record: JobRecord): Promise<string> {
    const stale = this.recent.length >= JOBS_WITH_TILES ? this.recent.shift() : undefined;
    if (stale) {
      stale.record.forgetTiles();
      await discard(stale.folder);
    }
    const folder = await this.options.scratch.newFolder();
    this.recent.push({ record, folder });
    return folder;
  }

  private async apply(report: JobReport, assignment: Assignment): Promise<void> {
    const { record, inputs, held } = assignment;
    switch (report.type) {
      case 'progress':
        return record.update({ stage: report.stage, progress: report.progress });
      case 'facts':
        return record.update({ facts: report.facts });
      case 'tile':
        return record.addTile(report.region, report.path);
      case 'note':
        return record.update({ notes: [...record.job.notes, withNames(report.note, assignment)] });
      case 'output': {
        const { file: made, suffix, ...output } = report.output;
        const stem = inputs.length > 0 ? `${parse(inputs[0].file.name).name}-${suffix}` : suffix;
        const file = await this.options.store.add(made, `${stem}.${made.extension}`);
        held.push(file.id);
        return record.update({ outputs: [...record.job.outputs, { ...output, file }] });
      }
    }
  }
}

function messageOf(error: unknown): string {
  if (error instanceof LimpidError) {
    return error.message;
  }
  console.error(error);
  return 'Limpid met a bug. Its terminal shows the details.';
}

/** The packages call a file by its path, which means nothing to a client. */
function withNames(message: string, { inputs, model }: Assignment): string {
  const names = inputs.map(({ path, file }) => ({ source: path, name: file.name }));
  return [...names, ...(model ? [model] : [])].reduce(
    (text, { source, name }) => text.split(source).join(name),
    message,
  );
}

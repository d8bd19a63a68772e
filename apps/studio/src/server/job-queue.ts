import { HttpError } from '@limpid/web/server';

import type { Job, JobRequest, Limits } from './api.js';
import type { FileStore } from './file-store.js';
import { inputsOf } from './job-inputs.js';
import { JobRecord } from './job-record.js';
import type { Assignment, JobRunner } from './job-runner.js';
import type { ModelCatalogue } from './model-catalogue.js';

const ENDED_JOBS_KEPT = 100;

interface Pending extends Assignment {
  readonly controller: AbortController;
  readonly release: () => void;
}

export interface QueueOptions {
  readonly runner: JobRunner;
  readonly store: FileStore;
  readonly models: ModelCatalogue;
  readonly limits: Limits;
}

/** Jobs in order of arrival: one runs, a bounded number wait, and the latest that ended are kept. */
export class JobQueue {
  private readonly options: QueueOptions;
  private readonly records = new Map<string, JobRecord>();
  private readonly waiting: Pending[] = [];
  private readonly endedIds: string[] = [];
  private running?: { readonly pending: Pending; readonly ended: Promise<void> };

  constructor(options: QueueOptions) {
    this.options = options;
  }

  get load(): { waitingJobs: number; runningJob: string | null } {
    return {
      waitingJobs: this.waiting.length,
      runningJob: this.running?.pending.record.id ?? null,
    };
  }

  /** The latest first. */
  list(): Job[] {
    return [...this.records.values()].map(({ job }) => job).reverse();
  }

  find(id: string): JobRecord {
    const record = this.records.get(id);
    if (!record) {
      throw new HttpError(404, `there is no job ${id}. Only the last ${ENDED_JOBS_KEPT} are kept.`);
    }
    return record;
  }

  async submit(request: JobRequest): Promise<Job> {
    const { store, models, limits } = this.options;
    const { model: id, task } = request;
    const model = id === undefined ? undefined : await models.choose(id, task);

    // Nothing below waits, so two requests cannot take the last place, and no input can go meanwhile.
    const inputs = inputsOf(request, store, limits.imagePixels);
    if (this.running && this.waiting.length >= limits.waitingJobs) {
      throw new HttpError(
        429,
        `the queue is full: one job runs and ${this.waiting.length} wait. Try again when one ends.`,
      );
    }

    const record = new JobRecord(request, this.waiting.length + (this.running ? 1 : 0));
    const held = [...inputs.map(({ file }) => file.id), ...(id === undefined ? [] : [id])];
    const controller = new AbortController();
    const { signal } = controller;
    this.records.set(record.id, record);
    this.waiting.push({
      record,
      inputs,
      model,
      held,
      signal,
      controller,
      release: store.hold(held),
    });
    this.moveUp();
    return record.job;
  }

  /** Resolves when the job uses no more CPU. One that has ended stays as it is. */
  async cancel(id: string): Promise<Job> {
    const record = this.find(id);
    const place = this.waiting.findIndex((pending) => pending.record === record);
    if (place >= 0) {
      this.end(this.waiting.splice(place, 1)[0], { state: 'cancelled' });
      this.moveUp();
    } else if (this.running?.pending.record === record) {
      this.running.pending.controller.abort();
      await this.running.ended;
    }
    return record.job;
  }

  async close(): Promise<void> {
    this.waiting.splice(0).forEach((pending) => this.end(pending, { state: 'cancelled' }));
    const { running } = this;
    running?.pending.controller.abort();
    await this.options.runner.close();
    await running?.ended;
  }

  private moveUp(): void {
    const pending = this.running ? undefined : this.waiting.shift();
    if (pending) {
      const ended = this.options.runner.run(pending).then((outcome) => {
        this.running = undefined;
        this.end(pending, outcome);
        this.moveUp();
      });
      this.running = { pending, ended };
    }
    this.waiting.forEach(({ record }, place) => record.update({ ahead: place + 1 }));
  }

  private end({ record, release }: Pending, outcome: Partial<Job>): void {
    release();
    record.update({ ...outcome, ahead: 0 });
    if (this.endedIds.push(record.id) > ENDED_JOBS_KEPT) {
      this.records.delete(this.endedIds.shift()!);
    }
  }
}

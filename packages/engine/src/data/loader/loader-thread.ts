import { Worker } from 'node:worker_threads';

import type { DataSample } from '@limpid/core/contracts';
import { LimpidError } from '@limpid/fileio/base';

import type { BatchRequest, Reply, Request, WorkerSetup } from './messages.js';

const CLOSING_GRACE_MS = 5000;

interface Waiter {
  resolve(samples: DataSample[]): void;
  reject(error: Error): void;
}

/** The main thread's handle on one worker. An idle worker does not keep the process alive. */
export class LoaderThread {
  private readonly worker: Worker;
  private readonly exited: Promise<void>;
  private readonly waiters: Waiter[] = [];
  private failure?: Error;

  constructor(setup: WorkerSetup) {
    this.worker = new Worker(new URL('./worker.js', import.meta.url), { workerData: setup });
    this.worker.on('message', (reply: Reply) => this.receive(reply));
    this.worker.on('error', (error: Error) => this.fail(error));
    this.exited = new Promise((resolve) => {
      this.worker.on('exit', (code) => {
        this.fail(new LimpidError(`a loader thread stopped with exit code ${code}`));
        resolve();
      });
    });
    this.worker.unref();
  }

  load(request: BatchRequest): Promise<DataSample[]> {
    if (this.failure) {
      return Promise.reject(this.failure);
    }
    this.worker.ref();
    this.worker.postMessage(request satisfies Request);
    return new Promise((resolve, reject) => this.waiters.push({ resolve, reject }));
  }

  /** Lets the batch in hand finish, since ending a thread inside a native decoder can crash Node. */
  async close(): Promise<void> {
    const deadline = setTimeout(() => void this.worker.terminate(), CLOSING_GRACE_MS);
    this.worker.postMessage('close' satisfies Request);
    await this.exited;
    clearTimeout(deadline);
  }

  private receive(reply: Reply): void {
    const waiter = this.waiters.shift();
    if (this.waiters.length === 0) {
      this.worker.unref();
    }

    if ('samples' in reply) {
      waiter?.resolve(reply.samples);
    } else {
      const error = reply.isUsers ? new LimpidError(reply.message) : new Error(reply.message);
      waiter?.reject(Object.assign(error, { stack: reply.stack }));
    }
  }

  private fail(error: Error): void {
    this.failure ??= error;
    for (const waiter of this.waiters.splice(0)) {
      waiter.reject(this.failure);
    }
  }
}

import { type ChildProcess, fork } from 'node:child_process';

import { LimpidError } from '@limpid/fileio/base';

import type { FromWorker, ToWorker } from '../worker/messages.js';

/** From the package's root, so that it is the built worker whether this file is built or not. */
const WORKERS = new URL('../../dist/worker/', import.meta.url);
/** How long a cancelled worker has to stop by itself, which keeps its model loaded. */
const GRACE_MS = 250;
/** After this long with no order, the process ends and its memory goes back to the system. */
const IDLE_MS = 5 * 60_000;

/** The process ended before it answered. Unlike other failures, it may not be the input's fault. */
export class WorkerDiedError extends LimpidError {}

export interface OrderOptions<Report> {
  readonly signal: AbortSignal;
  readonly onReport?: (report: Report) => void;
}

interface Child {
  readonly process: ChildProcess;
  readonly ended: Promise<void>;
}

/** A process that carries out orders one by one. It is started when needed, and again if it dies. */
export class WorkerProcess<Order, Report, Answer> {
  private readonly entry: URL;
  private child?: Child;
  private turn: Promise<unknown> = Promise.resolve();
  private idleTimer?: NodeJS.Timeout;
  private isClosed = false;

  constructor(entry: string) {
    this.entry = new URL(entry, WORKERS);
  }

  get pid(): number | undefined {
    return this.child?.process.pid;
  }

  /** Settles only when the process is idle or gone, also after an abort. */
  run(order: Order, options: OrderOptions<Report>): Promise<Answer> {
    const answer = this.turn.then(() => this.carryOut(order, options));
    this.turn = answer.catch(() => undefined);
    return answer;
  }

  async close(): Promise<void> {
    this.isClosed = true;
    await this.stop();
  }

  private async carryOut(
    order: Order,
    { signal, onReport }: OrderOptions<Report>,
  ): Promise<Answer> {
    signal.throwIfAborted();
    if (this.isClosed) {
      throw new LimpidError('the studio is closing');
    }
    clearTimeout(this.idleTimer);
    const child = (this.child ??= this.start()).process;
    // A message that cannot be sent means that the process is ending, which is heard below.
    const send = (message: ToWorker<Order>): void => void child.send(message, () => undefined);

    let killTimer: NodeJS.Timeout | undefined;
    const cancel = (): void => {
      send({ type: 'cancel' });
      killTimer = setTimeout(() => void this.stop(), GRACE_MS);
    };
    signal.addEventListener('abort', cancel);

    try {
      const reply = replyOf<Report, Answer>(child, onReport);
      send({ type: 'order', order });
      const last = await reply;
      if (last.type === 'answer') {
        return last.answer;
      }
      if (last.isBug) {
        await this.stop();
      }
      throw new LimpidError(last.message);
    } finally {
      signal.removeEventListener('abort', cancel);
      clearTimeout(killTimer);
      this.idleTimer = setTimeout(() => void this.stop(), IDLE_MS).unref();
    }
  }

  private start(): Child {
    // Its output must not mix with the command's result, and a debugger's port is the server's.
    const started = fork(this.entry, {
      execArgv: [],
      // With glibc's arena for each thread, freed pictures stay resident and memory creeps up.
      env: { MALLOC_ARENA_MAX: '2', ...process.env },
      stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
    });
    const ended = new Promise<void>((resolve) => {
      const forget = (): void => {
        if (this.child?.process === started) {
          this.child = undefined;
        }
        resolve();
      };
      started.on('exit', forget).on('error', forget);
    });
    return { process: started, ended };
  }

  private async stop(): Promise<void> {
    const { child } = this;
    this.child = undefined;
    clearTimeout(this.idleTimer);
    child?.process.kill('SIGKILL');
    await child?.ended;
  }
}

type Reply<Answer> = Exclude<FromWorker<never, Answer>, { type: 'report' }>;

function replyOf<Report, Answer>(
  child: ChildProcess,
  onReport: ((report: Report) => void) | undefined,
): Promise<Reply<Answer>> {
  return new Promise((resolve, reject) => {
    const onMessage = (message: FromWorker<Report, Answer>): void => {
      if (message.type === 'report') {
        onReport?.(message.report);
      } else {
        unlisten();
        resolve(message);
      }
    };
    const onExit = (code: number | null, signal: string | null): void => {
      const hint = signal === 'SIGKILL' ? ' The system does that when memory runs out.' : '';
      const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
      unlisten();
      reject(new WorkerDiedError(`the worker process ${how}.${hint}`));
    };
    const onError = (cause: Error): void => {
      unlisten();
      reject(new WorkerDiedError(`cannot start a worker process: ${cause.message}`, { cause }));
    };
    const unlisten = (): void => {
      child.off('message', onMessage).off('exit', onExit).off('error', onError);
    };
    child.on('message', onMessage).on('exit', onExit).on('error', onError);
  });
}

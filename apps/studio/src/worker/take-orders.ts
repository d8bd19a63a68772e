import { LimpidError } from '@limpid/fileio/base';

import type { FromWorker, ToWorker } from './messages.js';

export interface Errand<Report> {
  readonly signal: AbortSignal;
  readonly report: (report: Report) => void;
}

/** Makes this process a worker. The server sends the next order only when the last is answered. */
export function takeOrders<Order, Report, Answer>(
  carryOut: (order: Order, errand: Errand<Report>) => Promise<Answer>,
): void {
  let current: AbortController | undefined;
  const send = (message: FromWorker<Report, Answer>): void => {
    process.send?.(message, (error: Error | null) => error && process.exit());
  };

  process.on('message', (message: ToWorker<Order>) => {
    if (message.type === 'cancel') {
      current?.abort();
      return;
    }
    current = new AbortController();
    const { signal } = current;
    carryOut(message.order, { signal, report: (report) => send({ type: 'report', report }) }).then(
      (answer) => send({ type: 'answer', answer }),
      (error: unknown) => send({ type: 'failure', ...explain(error, signal) }),
    );
  });

  // Ctrl-C reaches the whole process group, and it is the server that ends its workers.
  process.on('SIGINT', () => undefined);
  process.on('disconnect', () => process.exit());
}

function explain(error: unknown, signal: AbortSignal): { message: string; isBug: boolean } {
  if (signal.aborted) {
    return { message: 'it was cancelled', isBug: false };
  }
  if (error instanceof LimpidError) {
    return { message: error.message, isBug: false };
  }
  console.error(error);
  return { message: 'Limpid met a bug. Its terminal shows the details.', isBug: true };
}

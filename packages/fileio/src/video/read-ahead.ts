import { setImmediate } from 'node:timers/promises';

/**
 * Keeps `count` items on their way while the consumer works. Those that were made but never handed
 * over go to `discard`.
 */
export async function* readAhead<Item>(
  items: AsyncGenerator<Item, void, void>,
  count: number,
  discard?: (item: Item) => void,
): AsyncGenerator<Item, void, void> {
  const queue: Promise<IteratorResult<Item, void>>[] = [];
  try {
    for (;;) {
      while (queue.length <= count) {
        const pending = items.next();
        // A failure is thrown in its turn, below.
        pending.catch(() => undefined);
        queue.push(pending);
      }
      // The next step of the work starts from the event loop, which a busy consumer never reaches.
      await setImmediate();

      const result = await queue.shift();
      if (result === undefined || result.done) {
        return;
      }
      yield result.value;
    }
  } finally {
    for (const outcome of await Promise.allSettled(queue)) {
      if (outcome.status === 'fulfilled' && !outcome.value.done) {
        discard?.(outcome.value.value);
      }
    }
    await items.return();
  }
}

import * as tf from '@tensorflow/tfjs-core';
import { beforeAll, expect, test, vi } from 'vitest';

import { BufferPool } from '../../src/backends/native/buffer-pool.js';
import {
  add,
  differentiate,
  mul,
  remembered,
  reshape,
  sum,
  tensor,
  tidy,
  useBackend,
  variable,
} from '../../src/index.js';

const MEGABYTE = 2 ** 20;

function countingPool() {
  const counts = { allocations: 0, bytes: 0 };
  const pool = new BufferPool({
    allocate(bytes) {
      counts.allocations++;
      counts.bytes += bytes;
      return new ArrayBuffer(bytes);
    },
    release: (buffer) => void (counts.bytes -= buffer.byteLength),
  });
  return { pool, counts };
}

beforeAll(() => useBackend('native'));

test('work that repeats allocates only the first time', () => {
  const { pool, counts } = countingPool();
  for (let round = 0; round < 10; round++) {
    [pool.take(1000), pool.take(1000), pool.take(50_000)].forEach((values) => pool.give(values));
  }
  expect(counts.allocations).toBe(3);
});

test('an idle buffer serves a slightly smaller tensor, but not a much smaller one', () => {
  const { pool, counts } = countingPool();
  pool.give(pool.take(MEGABYTE));
  pool.give(pool.take(0.875 * MEGABYTE));
  expect(counts.allocations).toBe(1);

  pool.give(pool.take(0.5 * MEGABYTE));
  expect(counts.allocations).toBe(2);
});

test('ever-changing sizes do not pile up, and idle memory can be handed back', () => {
  const { pool, counts } = countingPool();
  for (let megabytes = 1; megabytes <= 100; megabytes++) {
    pool.give(pool.take((megabytes * MEGABYTE) / 4));
  }
  expect(counts.bytes).toBeLessThan(200 * MEGABYTE);

  pool.releaseIdle();
  expect(counts.bytes).toBe(0);
});

test.each([
  ['values that were read', (x) => x.dataSync(), (values) => values],
  ['a stock TensorFlow.js slice', (x) => tf.slice(x, 0, 3), (x) => x.dataSync()],
  ['a reshaped tensor', (x) => reshape(x, [3, 1]), (x) => x.dataSync()],
])('%s outlive the tensor whose memory is reused', (_, derive, read) => {
  const start = tensor([1, 2, 3], [3]);
  const pooled = add(start, 1);
  const derived = derive(pooled);

  pooled.dispose();
  add(start, 100);

  expect([...read(derived)]).toEqual([2, 3, 4]);
});

test('what is made of a weight is remembered until the weight changes or goes', () => {
  const before = tf.backend().numDataIds();
  const weight = tidy(() => variable(tensor([1, 2], [2])));
  const derive = vi.fn(() => mul(weight, 2));
  const doubled = () => remembered(weight, 'doubled', derive);
  const read = () => tidy(() => [...doubled().dataSync()]);

  expect([...read(), ...read()]).toEqual([2, 4, 2, 4]);
  expect(derive).toHaveBeenCalledTimes(1);

  tidy(() => weight.assign(tensor([3, 4], [2])));
  expect(read()).toEqual([6, 8]);
  tidy(() => {
    const [gradient] = differentiate(() => sum(doubled()), [weight]).gradients;
    expect([...gradient.dataSync()]).toEqual([2, 2]);
  });

  weight.dispose();
  expect(tf.backend().numDataIds()).toBe(before);
});

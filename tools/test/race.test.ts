import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { race, type Side } from '../src/bench/race.js';

/** Reports what its job tells it to, and twice the memory under the warm allocator. */
const SCRIPTED_SIDE = `
  const { time, result } = JSON.parse(process.argv[2]);
  const peakBytes = process.env.MALLOC_TOP_PAD_ ? 200 : 100;
  console.log(JSON.stringify({ seconds: time, peakBytes, loadedBytes: 1, result, note: 'scripted' }));
`;

function raceAgainst(peer: { time: number; result: number[] }) {
  const folder = scratchFolder();
  const script = join(folder, 'side.js');
  writeFileSync(script, SCRIPTED_SIDE);
  const sides: Side[] = [
    {
      name: 'Limpid',
      command: [process.execPath, script],
      isPeer: false,
      job: { time: 2, result: [3, 4] },
    },
    { name: 'peer', command: [process.execPath, script], isPeer: true, job: peer },
  ];
  return race(
    { title: 'sums', sides, job: {}, tolerance: 0.01 },
    { quick: false, threads: 2, budgetSeconds: 0, folder },
  );
}

test('a race runs one round whatever its budget, and weighs a peer without the warm allocator', () => {
  expect(raceAgainst({ time: 5, result: [3, 4.01] })).toMatchObject({
    rounds: 1,
    sides: [{ timeRatio: 1 }, { timeRatio: 2.5, memoryRatio: 1, note: 'scripted' }],
  });
});

test('a slow peer is weighed with the warm allocator, and its row says so', () => {
  expect(raceAgainst({ time: 100, result: [3, 4] })).toMatchObject({
    sides: [{}, { memoryRatio: 2, note: expect.stringContaining('warm allocator') }],
  });
});

test.each([[[3, 5]], [[3]]])('a peer that computes %j instead stops the race', (result) => {
  expect(() => raceAgainst({ time: 1, result })).toThrow(
    "the result of peer differs from Limpid's",
  );
});

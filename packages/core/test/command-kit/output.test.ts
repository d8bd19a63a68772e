import { afterEach, beforeEach, expect, test, vi } from 'vitest';

import {
  formatDuration,
  formatTable,
  positiveNumber,
  ProgressBar,
  wholeNumber,
} from '../../src/command-kit/index.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

function barOn(isTTY: boolean, alreadyDone = 0) {
  const written: string[] = [];
  const stream = { isTTY, write: (text: string) => written.push(text) };
  return { written, bar: new ProgressBar('upscaling', { stream, alreadyDone }) };
}

test('a terminal gets a bar with the time left, kept on one line', () => {
  const { bar, written } = barOn(true);
  vi.advanceTimersByTime(30_000);
  bar.update(1, 4, 'a\nb.png');
  expect(written).toEqual([
    expect.stringContaining('upscaling [######------------------] 25%  ETA 1:30  a b.png'),
  ]);
});

test('a log gets a plain line every ten seconds, timed on the work of this process alone', () => {
  const { bar, written } = barOn(false, 50);
  for (let done = 51; done <= 75; done++) {
    vi.advanceTimersByTime(1000);
    bar.update(done, 100);
  }
  bar.clear();
  expect(written).toEqual(['upscaling 60%  ETA 0:40\n', 'upscaling 70%  ETA 0:30\n']);
});

test('durations and tables are set for reading', () => {
  expect([7, 59.6, 3723].map(formatDuration)).toEqual(['0:07', '1:00', '1:02:03']);
  expect(
    formatTable([
      ['a', 'one'],
      ['long', ''],
    ]),
  ).toBe('a     one\nlong');
});

test('number flags take only what they say', () => {
  expect(wholeNumber(1, 8)('8')).toBe(8);
  expect(positiveNumber('1.5')).toBe(1.5);
  for (const text of ['', '0', '9', '2.5', '2x', '0x2']) {
    expect(() => wholeNumber(1, 8)(text)).toThrow('Expected a whole number from 1 to 8.');
  }
  for (const text of ['', '0', '-1', 'Infinity', 'two']) {
    expect(() => positiveNumber(text)).toThrow('Expected a number above zero.');
  }
});

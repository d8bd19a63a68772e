import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

import { expect, test } from 'vitest';

const PROGRAM = fileURLToPath(new URL('sample-program.js', import.meta.url));

function run(command: string) {
  return spawnSync(process.execPath, [PROGRAM, command], { encoding: 'utf8' });
}

test("a user's mistake gets one line and no stack trace", () => {
  expect(run('mistake')).toMatchObject({
    status: 1,
    stdout: '',
    stderr: 'error: cannot read a.png: no such file or folder\n',
  });
});

test('a bug keeps its stack trace', () => {
  expect(run('bug')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/TypeError.*\n\s+at /),
  });
});

test('JSON output spells out an infinite score', () => {
  expect(JSON.parse(run('score').stdout)).toEqual({ PSNR: 'Infinity' });
});

test.each([
  ['SIGINT', 130],
  ['SIGTERM', 143],
] as const)('%s aborts the work and gives the exit code %i', async (signal, code) => {
  const child = spawn(process.execPath, [PROGRAM, 'wait']);
  await once(child.stdout, 'data');

  child.kill(signal);

  const [stderr, [status]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect({ status, stderr }).toEqual({ status: code, stderr: 'Interrupted.\n' });
});

test('pressing Ctrl-C again ends a command that is slow to stop', async () => {
  const child = spawn(process.execPath, [PROGRAM, 'linger']);
  await once(child.stdout, 'data');
  child.kill('SIGINT');
  await once(child.stdout, 'data');

  const presses = setInterval(() => child.kill('SIGINT'), 200);
  const [, signal] = await once(child, 'exit');
  clearInterval(presses);

  expect(signal).toBe('SIGINT');
});

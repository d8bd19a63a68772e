import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

import { onTestFinished } from 'vitest';

import { LIMPID } from './run-limpid.js';

/** Starts a web app's command, on a free port by default. It is killed when the test ends. */
export async function serveLimpid(args: string[], port: number | string = 0) {
  const child = spawn(process.execPath, [LIMPID, ...args, '--port', String(port)]);
  let stderr = '';
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const ended = once(child, 'close').then(([status]) => ({ status, stderr }));

  const stop = (signal: NodeJS.Signals) => {
    child.kill(signal);
    return ended;
  };
  onTestFinished(async () => void (await stop('SIGKILL')));

  const [url] = await Promise.race([
    once(createInterface(child.stdout), 'line'),
    ended.then(() => []),
  ]);
  if (url === undefined) {
    throw new Error(`limpid ${args[0]} ended before it served: ${stderr}`);
  }
  return { url: url as string, port: new URL(url).port, stop };
}

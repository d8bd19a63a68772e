import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';

import { LimpidError } from '@limpid/fileio/base';

import type { Benchmark, Outcome } from '../benchmark.js';
import { LIMPID_BIN } from '../checkout.js';

/** Two passes with no tiling: the hardest job to cancel, since single kernels run for seconds. */
const LONG_JOB = { task: 'upscale', image: 'sample-shaken.webp', scale: 6, tile: 4096 };
const SHORT_JOBS = [
  { task: 'upscale', image: 'sample-cat.webp' },
  { task: 'deblur', image: 'sample-astronaut.webp' },
  { task: 'harmonize', image: 'sample-composite.webp', mask: 'sample-composite-mask.png' },
  { task: 'flow', first: 'sample-frame-1.webp', second: 'sample-frame-2.webp' },
  { task: 'slowmo', video: 'sample-clip.webm', end: 0.3 },
];
const OTHER_REQUESTS = [
  'api/status',
  'api/models',
  'api/jobs',
  'api/files/sample-cat.webp/view',
  '',
];
const PAUSE_MS = 20;
/** The unit of CPU time in /proc. */
const TICK_MS = 10;

interface Job {
  readonly id: string;
  readonly state: string;
  readonly stage?: string;
  readonly error?: string;
}

interface Status {
  readonly workerPid: number | null;
  readonly limits: { readonly waitingJobs: number };
}

export const studio: Benchmark = {
  name: 'studio',
  async *run({ quick, threads }) {
    if (process.platform !== 'linux') {
      throw new LimpidError("the studio's benchmark reads /proc, so it needs Linux");
    }
    const args = [LIMPID_BIN, 'studio', '--port', '0', '--threads', String(threads)];
    const server = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
    const ended = once(server, 'exit');

    try {
      const line = once(createInterface(server.stdout), 'line');
      const [url] = (await Promise.race([line, ended])) as unknown[];
      if (typeof url !== 'string') {
        throw new Error('limpid studio ended before it served; see above.');
      }
      const client = new Client(url);
      yield await underLoad(client, quick ? 5 : 100);
      yield await inARow(client, server.pid!, quick ? 1 : 10);
    } finally {
      server.kill();
      await ended;
    }
  },
};

async function underLoad(client: Client, requests: number): Promise<Outcome> {
  const { id } = await client.call<Job>('jobs', LONG_JOB);
  await client.waitFor(id, ({ stage }) => stage === 'working');

  const times: number[] = [];
  while (times.length < requests) {
    await setTimeout(PAUSE_MS);
    const start = performance.now();
    await (
      await fetch(client.url + OTHER_REQUESTS[times.length % OTHER_REQUESTS.length])
    ).arrayBuffer();
    times.push(performance.now() - start);
  }
  times.sort((a, b) => a - b);

  const { workerPid, limits } = await client.call<Status>('status');
  const waiting: Job[] = [];
  while (waiting.length < limits.waitingJobs) {
    waiting.push(await client.call<Job>('jobs', LONG_JOB));
  }
  const { status } = await client.send('jobs', LONG_JOB);
  for (const job of waiting) {
    await client.call(`jobs/${job.id}/cancel`, {});
  }

  const start = performance.now();
  const { state } = await client.call<Job>(`jobs/${id}/cancel`, {});
  const cancelMs = performance.now() - start;
  if (state !== 'cancelled') {
    throw new Error(`the long job was ${state} before the requests were over`);
  }
  const used = cpuMs(workerPid!);
  await setTimeout(1000);

  return {
    title: `the studio's answers to ${requests} requests while a job runs`,
    figures: {
      'median, ms': times[Math.floor(requests / 2)],
      'slowest, ms': times[requests - 1],
      "status beyond the queue's limit": status,
      'cancel to stopped, ms': cancelMs,
      "the worker's CPU time in the next second, ms": Math.max(cpuMs(workerPid!) - used, 0),
    },
  };
}

async function inARow(client: Client, serverPid: number, rounds: number): Promise<Outcome> {
  const figures: Record<string, number> = {};
  for (let round = 1; round <= rounds; round++) {
    for (const request of SHORT_JOBS) {
      const { id } = await client.call<Job>('jobs', request);
      await client.waitFor(id, ({ state }) => state === 'done');
    }
    if (round % 2 === 0 || round === rounds) {
      const { workerPid } = await client.call<Status>('status');
      const jobs = round * SHORT_JOBS.length;
      figures[`worker after ${jobs} jobs, MB`] = residentMegabytes(workerPid!);
      figures[`server after ${jobs} jobs, MB`] = residentMegabytes(serverPid);
    }
  }
  return { title: `the studio's memory over jobs of ${SHORT_JOBS.length} tasks in turn`, figures };
}

class Client {
  readonly url: string;

  constructor(url: string) {
    this.url = url;
  }

  send(path: string, body?: object): Promise<Response> {
    const headers = { 'Content-Type': 'application/json' };
    return fetch(
      `${this.url}api/${path}`,
      body && { method: 'POST', headers, body: JSON.stringify(body) },
    );
  }

  async call<T>(path: string, body?: object): Promise<T> {
    const response = await this.send(path, body);
    if (!response.ok) {
      throw new Error(`${path} answered ${response.status}: ${await response.text()}`);
    }
    return (await response.json()) as T;
  }

  async waitFor(id: string, isReached: (job: Job) => boolean): Promise<void> {
    for (;;) {
      const job = await this.call<Job>(`jobs/${id}`);
      if (isReached(job)) {
        return;
      }
      if (job.state !== 'queued' && job.state !== 'running') {
        throw new Error(`a job ended as ${job.state}: ${job.error}`);
      }
      await setTimeout(5 * PAUSE_MS);
    }
  }
}

/** A process that has ended uses none. */
function cpuMs(pid: number): number {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /, '')
      .split(' ');
    const [user, system] = fields.slice(11, 13).map(Number);
    return (user + system) * TICK_MS;
  } catch {
    return 0;
  }
}

function residentMegabytes(pid: number): number {
  const [, kibibytes] = /VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))!;
  return (Number(kibibytes) * 1024) / 1e6;
}

// Runs the `limpid` command as a user would, on files that are made for it.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { Image } from '@limpid/fileio/image';

import { seeded } from '../reference/seeded.js';
import { inCheckout, LIMPID_BIN } from './checkout.js';

export const MEGABYTE = 1e6;

/** The peak memory and the time of one command. */
export function weighCommand(args: string[]): Record<string, number> {
  const preload = new URL('sides/print-peak.js', import.meta.url).href;
  const startedAt = performance.now();
  const output = runNode(['--import', preload, LIMPID_BIN, ...args]);
  return {
    'peak, MB': Number(output.trimEnd().split('\n').at(-1)) / MEGABYTE,
    'time, s': (performance.now() - startedAt) / 1000,
  };
}

export function runNode(args: string[]): string {
  return execFileSync(process.execPath, args, {
    cwd: inCheckout(''),
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
}

/** Noise is the hardest image to compress, so it takes the most memory to save. */
export async function writeNoise(folder: string, width: number, height: number): Promise<string> {
  const path = join(folder, `noise-${width}x${height}.png`);
  const data = new Uint8Array(seeded('noise', [height, width, 3], 128, 127));
  await new Image({ width, height, channels: 3, data }).save(path);
  return path;
}

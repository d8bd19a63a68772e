import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

/**
 * The cores that this process may use. In a container, more threads than its CPU quota would only
 * be throttled, and Node.js 20 does not take the quota into account.
 */
export function usableCores(cgroup = '/sys/fs/cgroup'): number {
  const [quota, period] = readNumbers(`${cgroup}/cpu.max`) ?? [
    readNumbers(`${cgroup}/cpu/cpu.cfs_quota_us`)?.[0] ?? NaN,
    readNumbers(`${cgroup}/cpu/cpu.cfs_period_us`)?.[0] ?? NaN,
  ];
  const allowed = quota > 0 && period > 0 ? Math.ceil(quota / period) : Infinity;
  return Math.min(availableParallelism(), allowed);
}

function readNumbers(path: string): number[] | undefined {
  try {
    return readFileSync(path, 'utf8').trim().split(' ').map(Number);
  } catch {
    return undefined;
  }
}

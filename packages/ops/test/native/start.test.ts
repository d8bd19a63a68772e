import { mkdirSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join } from 'node:path';

import { afterEach, expect, test, vi } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { usableCores } from '../../src/backends/usable-cores.js';
import { add, tensor, useBackend } from '../../src/index.js';

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

test('without an addon, native is an error and auto takes wasm with a notice', async () => {
  vi.spyOn(process, 'arch', 'get').mockReturnValue('mips');
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});

  await expect(useBackend('native')).rejects.toThrow(/not built for \w+-mips/);
  expect((await useBackend()).name).toBe('wasm');

  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringMatching(/wasm backend.*not built/));
  expect([...(await add(tensor([1, 2], [2]), 1).data())]).toEqual([2, 3]);
});

test('an instruction set that the CPU lacks is named', async () => {
  vi.stubEnv('LIMPID_INSTRUCTION_SET', 'avx9');
  await expect(useBackend('native')).rejects.toThrow(/"avx9", but this CPU has only .*baseline/);
});

test('the thread count stays until another is given', async () => {
  await useBackend('native', { threads: 5 });
  expect(await useBackend()).toMatchObject({ name: 'native', threads: 5 });
  await expect(useBackend('native', { threads: 0 })).rejects.toThrow('from 1 to 1024, not 0');
});

test.each([
  ['a quota', { 'cpu.max': '50000 100000\n' }, 1],
  [
    'an older quota',
    { 'cpu/cpu.cfs_quota_us': '100000\n', 'cpu/cpu.cfs_period_us': '100000\n' },
    1,
  ],
  ['no quota', { 'cpu.max': 'max 100000\n' }, availableParallelism()],
  ['no container', {}, availableParallelism()],
])('the default thread count follows %s', (_, files, expected) => {
  const cgroup = scratchFolder();
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(dirname(join(cgroup, name)), { recursive: true });
    writeFileSync(join(cgroup, name), text);
  }
  expect(usableCores(cgroup)).toBe(expected);
});

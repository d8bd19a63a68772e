import { chmod, readdir, readFile, readlink, stat, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { replaceFile, writeFileAtomic } from '../../src/base/index.js';

test('makes missing folders', async () => {
  const path = join(scratchFolder(), 'a', 'b', 'out.txt');
  await writeFileAtomic(path, 'new');
  expect(await readFile(path, 'utf8')).toBe('new');
});

test('a full disk leaves the old file and nothing else', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'out.txt');
  await writeFile(path, 'old');

  const writing = replaceFile(path, async (temporary) => {
    await writeFile(temporary, 'half');
    throw Object.assign(new Error('write failed'), { code: 'ENOSPC' });
  });

  await expect(writing).rejects.toThrow(`cannot write ${path}: the disk is full`);
  expect(await readFile(path, 'utf8')).toBe('old');
  expect(await readdir(folder)).toEqual(['out.txt']);
});

test('writes through a symbolic link and keeps the permissions', async () => {
  const folder = scratchFolder();
  await writeFile(join(folder, 'real'), 'old');
  await chmod(join(folder, 'real'), 0o600);
  await symlink('real', join(folder, 'link'));

  await writeFileAtomic(join(folder, 'link'), 'new');

  expect(await readlink(join(folder, 'link'))).toBe('real');
  expect(await readFile(join(folder, 'real'), 'utf8')).toBe('new');
  expect((await stat(join(folder, 'real'))).mode & 0o777).toBe(0o600);
});

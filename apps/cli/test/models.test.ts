import { join } from 'node:path';

import { writeBytes } from '@limpid/fileio/storage';
import { expect, test } from 'vitest';

import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

test('models lists each one with its facts, and says which are in the cache', async () => {
  const cache = scratchFolder();
  const env = { ...process.env, LIMPID_CACHE: cache, LIMPID_OFFLINE: '1' };
  await writeBytes(join(cache, 'models', 'RealESRGAN_x4plus.pth'), '');

  const { stdout } = runLimpid(['models'], { env });
  expect(stdout).toMatch(
    /^realesrgan-x4plus +image-sr +RRDBNet x4 +16\.70 M +BSD-3-Clause +cached$/m,
  );
  expect(stdout).toMatch(/^mmagic-esrgan-x4 .* download +Set5 28\.27 dB/m);
  expect(stdout).toMatch(/^basicsr-msrresnet-x4 .* by hand/m);
  expect(stdout).toMatch(/^vgg19 +features +VGG19 +20\.02 M .* download$/m);
});

import { rmSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { copyOfTrain, TRAIN } from './sets.js';

test('collect prints the agreement, names what it left out, and exits with 1', () => {
  const { folder, labels } = copyOfTrain();
  rmSync(join(labels, 'C', 'discs6-0-0.json'));
  const { status, stdout, stderr } = runLimpid(['hggt', 'collect', folder, '-o', scratchFolder()]);

  expect(stdout).toMatch(/0-5 {2}5 sets\nAll three agree on 50%/);
  expect(stderr).toBe('error: 1 set left out:\n  discs6-0-0 has 2 votes (A, B) and needs 3.\n');
  expect(status).toBe(1);
});

test('evaluate gives JSON, and says which flags did nothing', () => {
  const originals = join(TRAIN, 'images', '0-6', 'original');
  const flags = ['-m', 'ssim', '-y', '--crop-border', '2', '--vgg16', 'vgg.pth', '--json'];
  const { status, stdout, stderr } = runLimpid(['hggt', 'evaluate', originals, TRAIN, ...flags]);

  expect(JSON.parse(stdout)).toMatchObject({
    channel: 'y',
    cropBorder: 2,
    mean: { ssim: expect.closeTo(0.97, 1) },
    withoutPositive: ['discs4-0-0', 'discs6-0-0'],
  });
  expect(stderr).toContain('Not used by these metrics: --vgg16');
  expect(status).toBe(0);
});

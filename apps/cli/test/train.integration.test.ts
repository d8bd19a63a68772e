import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { expect, test } from 'vitest';

import { ROOT } from '#test-support/paths';
import { readWithPython } from '#test-support/read-training-run';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

test('PyTorch loads latest.safetensors into the plain network with strict=True', async () => {
  const flags = ['--work-dir', scratchFolder(), '--cfg-options', 'train_cfg.max_iters=3'];
  const weights = runLimpid(['train', 'configs/sr/smoke.yaml', ...flags], {
    cwd: ROOT,
  }).stdout.trim();

  const { tensors } = await readCheckpoint(weights);
  const bias = readWithPython(['torch', 'safetensors'], 'msrresnet', weights, '16', '2');
  expect(bias).toEqual([...tensors.get('conv_last.bias').data]);
});

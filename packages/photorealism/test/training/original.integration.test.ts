import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { VggFeatures } from '@limpid/core/backbones';
import { withoutInitialisation } from '@limpid/core/nn';
import { saveWeights } from '@limpid/core/weights';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { expect, it } from 'vitest';

import { saveFeatureWeights } from '../../../../test-support/feature-weights.js';
import { runLimpid } from '../../../../test-support/run-limpid.js';
import { scratchFolder } from '../../../../test-support/scratch-folder.js';
import { pythonWith } from '../../../../tools/setup/python.js';
import { writeCropWeights, writeMatches } from '../../src/data/index.js';
import { writeSample } from '../../src/sample/index.js';
import { buildNetwork, saveTinyGenerator, TINY } from '../tiny-generator.js';

const TO_PTH = `
import torch
from safetensors.torch import load_file
torch.save(load_file("generator.safetensors"), "old-9_gen-network.pth.tar")
torch.save(load_file("discriminator.safetensors"), "old-9_disc-network.pth.tar")`;

it("trains and tests by the original's YAML, from its checkpoints, through VGG and LPIPS", async () => {
  const cwd = scratchFolder();
  await writeSample(cwd, { frames: 1, width: 24, height: 16, seed: 0 });
  const box = (path) => ({ path, top: 0, left: 4, height: 16, width: 16 });
  await writeMatches(join(cwd, 'matches.csv'), [{ source: box('0000'), target: box('0001') }]);
  await writeCropWeights(join(cwd, 'weights.npz'), Float64Array.of(1));

  const vgg = withoutInitialisation(() => new VggFeatures('vgg16', ['relu5_3']));
  await saveFeatureWeights(cwd, vgg, 'vgg.safetensors');
  const start = await saveTinyGenerator(cwd);
  const config = { type: 'epe.ppde', num_layers: 4, max_dim: 8 };
  await saveWeights(join(cwd, 'discriminator.safetensors'), buildNetwork(config), { config });
  execFileSync(pythonWith('torch', 'numpy', 'safetensors'), ['-c', TO_PTH], { cwd });

  const { type, ...sizes } = TINY;
  const options = [
    ...Object.entries(sizes).map(([key, value]) => `generator.config.${key}=${value}`),
    ...['weight_dir=.', 'name_load=old-9', 'discriminator.config.max_dim=8'],
    'model.vgg16=vgg.safetensors',
  ];
  const yaml = join(import.meta.dirname, 'original.yaml');
  const limpid = (command) =>
    runLimpid([command, yaml, '--threads', '1', '--cfg-options', ...options], { cwd });

  expect(limpid('train')).toMatchObject({ status: 0 });
  // Two steps of Adam at 1e-4 move a weight, and by no more than 2e-4.
  const [before, after] = await Promise.all(
    [start, join(cwd, 'streets', 'latest.safetensors')].map(
      async (path) => (await readCheckpoint(path)).tensors.get('network.stem.1.weight').data,
    ),
  );
  const moved = Math.max(...after.map((value, at) => Math.abs(value - before[at])));
  expect(moved).toBeGreaterThan(5e-5);
  expect(moved).toBeLessThan(2.5e-4);

  expect(limpid('test')).toMatchObject({ status: 0 });
  const written = readdirSync(join(cwd, 'streets', 'test'), { recursive: true });
  expect(written).toContainEqual(expect.stringMatching(/0002.*\.png$/));
});

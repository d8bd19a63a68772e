import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { describe, expect, test } from 'vitest';

import { testData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';
import { saveTinyUpscaler, TINY_COMPACT } from '#test-support/tiny-upscaler';

const TRAINING_RUN = testData('checkpoints', 'training-run.pth');

describe('inspect', () => {
  test('describes a network', async () => {
    const { status, stdout } = runLimpid(['inspect', await saveTinyUpscaler(scratchFolder())]);
    expect(status).toBe(0);
    // Three convolutions of 3 → 8 → 8 → 12 channels, and two PReLUs.
    expect(stdout).toMatch(/network +basicsr.SRVGGNetCompact, with 1,700 parameters/);
    expect(stdout).toMatch(/body.4.weight +float32 +\[12, 8, 3, 3\]/);
  });

  test('lists the tensors of an unknown architecture', () => {
    const { status, stdout } = runLimpid(['inspect', TRAINING_RUN, '--json']);
    expect(status).toBe(0);
    expect(JSON.parse(stdout)).toMatchObject({
      format: 'pth',
      network: null,
      problem: expect.stringContaining('its architecture is not known'),
      tensors: [{ name: 'state_dict.generator.weight', dtype: 'float32', shape: [2] }, {}],
    });
  });

  test('fails in one line on what is no checkpoint', () => {
    const path = join(scratchFolder(), 'a.pth');
    writeFileSync(path, '<html></html>');
    const { status, stderr } = runLimpid(['inspect', path]);
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^.*a.pth: it is an HTML page.*\n$/),
    ]);
  });
});

describe('convert', () => {
  test('goes to .pth and back with the weights and the config', async () => {
    const folder = scratchFolder();
    const original = await saveTinyUpscaler(folder, { ...TINY_COMPACT, act_type: 'leakyrelu' });
    const [pth, copy] = [join(folder, 'a.pth'), join(folder, 'b.safetensors')];

    runLimpid(['convert', original, pth, '--under', 'params']);
    expect(runLimpid(['convert', pth, copy]).stdout).toBe(`${copy}: 6 tensors from params\n`);
    expect(await readCheckpoint(copy)).toEqual(await readCheckpoint(original));
  });

  test.each([
    [[], ['weight'], 1],
    [['--within', 'optimizer.state'], ['0.exp_avg'], 1],
    [['--all'], ['state_dict.generator.weight', 'optimizer.state.0.exp_avg'], 0],
  ])('with %j keeps %j', async (flags, keys, leftOut) => {
    const path = join(scratchFolder(), 'a.safetensors');
    const { stdout } = runLimpid(['convert', TRAINING_RUN, path, '--json', ...flags]);
    expect(JSON.parse(stdout).leftOut).toBe(leftOut);
    expect([...(await readCheckpoint(path)).tensors.keys()]).toEqual(keys);
  });

  test('records a config, and replaces a file only when told to', async () => {
    const path = join(scratchFolder(), 'a.pth');
    expect(runLimpid(['convert', TRAINING_RUN, path, '--config', '{a: 1}']).status).toBe(1);
    expect(existsSync(path)).toBe(false);

    writeFileSync(path, 'precious');
    const args = ['convert', TRAINING_RUN, path, '--config', '{type: Mine, a: 1}'];
    expect(runLimpid(args).stderr).toContain('Add --overwrite');
    expect(runLimpid([...args, '--overwrite']).status).toBe(0);
    expect((await readCheckpoint(path)).metadata['limpid.config']).toBe('{"type":"Mine","a":1}');
  });
});

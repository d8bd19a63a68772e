import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { runLimpid } from '#test-support/run-limpid';
import { writeFiles } from '#test-support/write-files';
import { afterEach, describe, expect, it, vi } from 'vitest';

import { loadConfig } from '../../src/config/index.js';

async function load(files: Parameters<typeof writeFiles>[0], overrides?: string[]) {
  return (await loadConfig(writeFiles(files), { overrides })).config;
}

afterEach(() => vi.unstubAllEnvs());

describe('inheritance', () => {
  it('joins bases of every format, each found from the file that names it', async () => {
    const config = await load({
      'run.yaml':
        '_base_: [parts/net.json, parts/loop.py]\nmodel: {loss: {_delete_: true, type: L2}, width: 8}',
      'parts/net.json': '{"model": {"depth": 2, "loss": {"type": "L1", "eps": 1}}}',
      'parts/loop.py': "_base_ = 'rate.yml'\niters = 10 * _base_.epochs",
      'parts/rate.yml': 'epochs: 3\nlr: 1e-4',
    });

    expect(config).toEqual({
      model: { depth: 2, width: 8, loss: { type: 'L2' } },
      epochs: 3,
      lr: 0.0001,
      iters: 30,
    });
  });

  it('names the files of a cycle', async () => {
    const files = {
      'a.yaml': '_base_: b.yaml',
      'b.yaml': '_base_: c.yaml',
      'c.yaml': '_base_: b.yaml',
    };

    await expect(load(files)).rejects.toThrow(/circle: \S+b\.yaml → \S+c\.yaml → \S+b\.yaml$/);
  });

  it.each([
    ['_base_: gone.yaml', /gone\.yaml, a base of \S+a\.yaml: no such file/],
    ['_base_: 3', /_base_ must be a path/],
    ['_base_: mmagic::x.py', /inside a Python package/],
    ['- 1', /is not a config/],
    ['a: {{_base_.b}}', /the bases have no "b"/],
    ['a: {{$LIMPID_UNSET:}}', /needs the environment variable LIMPID_UNSET/],
  ])('refuses %s', async (text, message) => {
    await expect(load({ 'a.yaml': text })).rejects.toThrow(message);
  });

  it('stops bases that double at every level', async () => {
    const levels = Array.from({ length: 40 }, (_, n) => [
      `${n}.yaml`,
      `_base_: [${n + 1}.yaml, ${n + 1}.yaml]`,
    ]);

    await expect(load({ ...Object.fromEntries(levels), '40.yaml': '' })).rejects.toThrow(
      'more than 2000000 steps',
    );
  });
});

describe('a file', () => {
  it('fills templates in YAML', async () => {
    vi.stubEnv('LIMPID_DATA', '/photos');
    const config = await load({
      'x4.yaml':
        "_base_: base.yaml\nname: '{{fileBasenameNoExtension}}'\nroot: '{{$LIMPID_DATA:data}}/gt'\ntest: {{_base_.val.sets}}",
      'base.yaml': 'val: {sets: [1, 2]}',
    });

    expect(config).toEqual({ name: 'x4', root: '/photos/gt', val: { sets: [1, 2] }, test: [1, 2] });
  });

  it.each(['a.py', 'a.yaml'])('%s may be saved on Windows', async (name) => {
    const text =
      name === 'a.py'
        ? "\ufeffa = [  \r\n  'é', 1e-4]\r\n\r\n"
        : '\ufeffa:  \r\n  [é, 1e-4]\r\n\r\n';

    expect(await load({ [name]: text })).toEqual({ a: ['é', 0.0001] });
    expect(await load({ [name]: Buffer.from(text, 'utf16le') })).toEqual({ a: ['é', 0.0001] });
  });

  it('finds custom_imports beside the file that names them', async () => {
    const path = writeFiles({
      'run.yaml': '_base_: parts/base.yaml',
      'parts/base.yaml': 'custom_imports: {imports: [./mine.js, loss.mjs, not-installed]}',
      'parts/loss.mjs': '',
    });
    const beside = (name: string) => pathToFileURL(join(dirname(path), 'parts', name)).href;

    const { config } = await loadConfig(path);
    expect(config.custom_imports).toEqual({
      imports: [beside('mine.js'), beside('loss.mjs'), 'not-installed'],
    });
  });
});

describe('overrides', () => {
  it('come too late for a variable, which then no longer counts as used', async () => {
    const path = writeFiles({ 'a.py': 'scale = 4\nsize = 8\nspare = 1\ncrop = [scale * size]' });
    const { config, variables } = await loadConfig(path, { overrides: ['scale=2'] });

    expect(config.crop).toEqual([32]);
    expect(variables).toEqual(['size']);
  });

  it('change one use of a YAML anchor alone', async () => {
    const config = await load({ 'a.yaml': 'val: &v {batch: 1}\ntest: *v' }, ['val.batch=4']);

    expect(config).toEqual({ val: { batch: 4 }, test: { batch: 1 } });
  });

  it('treat __proto__ as a key like any other', async () => {
    const config = await load({ 'a.py': "a = {'__proto__': dict(x=1)}" }, ['a.__proto__.y=2']);

    expect(JSON.stringify(config)).toBe('{"a":{"__proto__":{"x":1,"y":2}}}');
    expect({}).not.toHaveProperty('y');
  });

  it('must have a key and a value', async () => {
    await expect(load({ 'a.yaml': '' }, ['a.b'])).rejects.toThrow('takes KEY=VALUE');
  });
});

describe('limpid config', () => {
  const old = "total_iters = 5\ngpu_ids = [0]\noptimizer = dict(type='SGD', lr=1.)";

  it('prints the translated config, and lists unused keys apart', () => {
    const { status, stdout, stderr } = runLimpid([
      'config',
      writeFiles({ 'a.py': old }),
      '--cfg-options',
      'total_iters=7',
    ]);

    expect([status, stderr]).toEqual([0, 'Not used: gpu_ids.\n']);
    expect(JSON.parse(stdout).train_cfg).toEqual({ type: 'IterBasedTrainLoop', max_iters: 7 });
  });

  it('leaves the dialect alone with --raw', () => {
    const { stdout } = runLimpid(['config', writeFiles({ 'a.py': old }), '--raw']);

    expect(JSON.parse(stdout)).toEqual({
      total_iters: 5,
      gpu_ids: [0],
      optimizer: { type: 'SGD', lr: 1 },
    });
  });
});

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { beforeAll, describe, expect, it } from 'vitest';

import { ROOT, testData } from '#test-support/paths';
import { LIMPID } from '#test-support/run-limpid';
import { scratchFolder } from '#test-support/scratch-folder';

import { tensorflowModules } from '../setup/tensorflow.js';

let modules: string;

/** Runs Node.js where the binding can be found, and returns its output once it has succeeded. */
function node(args: string[], variables = {}) {
  const env = { ...process.env, NODE_PATH: modules, NO_COLOR: '1', ...variables };
  const { status, stdout, stderr } = spawnSync(process.execPath, args, {
    cwd: ROOT,
    env,
    encoding: 'utf8',
  });
  expect(status, stdout + stderr).toBe(0);
  return stdout;
}

function evaluate(program: string) {
  return JSON.parse(
    node(['--input-type=module', '--eval', `import * as ops from '@limpid/ops';${program}`]),
  );
}

function trainingLosses(backend: string) {
  const folder = scratchFolder();
  node([
    ...[LIMPID, 'train', 'configs/sr/smoke.yaml', '--backend', backend, '--work-dir', folder],
    ...[
      '--seed',
      '1',
      '--cfg-options',
      'train_cfg.max_iters=20',
      'default_hooks.logger.interval=2',
    ],
  ]);
  const lines = readFileSync(join(folder, 'log.jsonl'), 'utf8').trim().split('\n');
  return lines.flatMap((line) => JSON.parse(line).values?.loss ?? []) as number[];
}

describe('the tensorflow backend, on the real binding', () => {
  beforeAll(() => {
    modules = tensorflowModules();
  });

  it('passes the reference cases of every operation, with their gradients', () => {
    const args = [
      'tools/dist/reference/main.js',
      testData('reference', 'ops'),
      '--backend',
      'tensorflow',
    ];
    expect(node(args)).toMatch(/^[1-9]\d+ passed, 0 failed$/m);
  });

  it('passes the tests of every primitive and of the tape', () => {
    const args = [
      'node_modules/vitest/vitest.mjs',
      'run',
      '--maxWorkers=1',
      'packages/ops/test/autograd',
    ];
    expect(node(args, { TEST_BACKEND: 'tensorflow' })).toMatch(/Tests +\d+ passed/);
  });

  it("trains along the native backend's losses", () => {
    const [losses, expected] = ['tensorflow', 'native'].map(trainingLosses);
    expect(losses).toHaveLength(10);
    losses.forEach((loss, index) =>
      expect(Math.abs(loss / expected[index] - 1)).toBeLessThan(0.01),
    );
  });

  it('starts as many threads as asked, and refuses to change them', () => {
    const [few, many] = [1, 5].map((threads) =>
      evaluate(`
        import { readdirSync } from 'node:fs';
        const description = await ops.useBackend('tensorflow', { threads: ${threads} });
        await ops.conv2d(ops.ones([1, 64, 64, 32]), ops.ones([32, 32, 3, 3])).data();
        const running = readdirSync('/proc/self/task').length;
        const refusal = await ops.useBackend('tensorflow', { threads: 2 }).catch(String);
        console.log(JSON.stringify({ description, running, refusal }));
      `),
    );

    expect(many.description).toEqual({ name: 'tensorflow', threads: 5, device: 'cpu' });
    expect(many.running - few.running).toBe(4);
    expect(many.refusal).toContain('cannot change to 2');
  });

  it('runs without the functions that Node.js 23 removed', () => {
    const values = evaluate(`
      import util from 'node:util';
      delete util.isNullOrUndefined;
      delete util.isArray;
      await ops.useBackend('tensorflow');
      console.log(JSON.stringify([...(await ops.concat([ops.ones([1]), ops.zeros([1])]).data())]));
    `);
    expect(values).toEqual([1, 0]);
  });
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';

import { expect, onTestFinished, test, vi } from 'vitest';

import { readWithPython } from '#test-support/read-training-run';
import { scratchFolder } from '#test-support/scratch-folder';

import { pythonWith } from '../../../../tools/setup/python.js';
import { crashAt, toyRun } from './toy.js';

/** Dies before its first checkpoint and again after one, so that steps are repeated twice. */
async function bumpyRun(backend) {
  const run = toyRun({
    visualizer: { vis_backends: [backend] },
    custom_hooks: [{ type: 'BasicVisualizationHook' }],
  });
  for (const iter of [3, 11]) {
    await expect(
      run.train({ resume: true, hooks: [crashAt('afterTrainIter', iter)] }),
    ).rejects.toThrow('crash');
  }
  await run.train({ resume: true });
  return run;
}

async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

async function startMlflow() {
  const [folder, port] = [scratchFolder(), await freePort()];
  const store = ['--backend-store-uri', `sqlite:///${join(folder, 'mlflow.db')}`];
  const address = ['--host', '127.0.0.1', '--port', String(port), '--workers', '1'];
  const server = spawn(pythonWith('mlflow'), ['-m', 'mlflow', 'server', ...store, ...address], {
    cwd: folder,
    // A group of its own, so that its worker processes end with it.
    detached: true,
    stdio: 'ignore',
    env: {
      ...process.env,
      MLFLOW_DISABLE_TELEMETRY: 'true',
      DO_NOT_TRACK: 'true',
      MLFLOW_MODEL_CATALOG_URI: '',
      MLFLOW_SERVER_ENABLE_JOB_EXECUTION: 'false',
    },
  });
  onTestFinished(() => process.kill(-server.pid, 'SIGKILL'));

  const uri = `http://127.0.0.1:${port}`;
  await vi.waitFor(async () => expect((await fetch(`${uri}/health`)).ok).toBe(true), {
    timeout: 300_000,
    interval: 500,
  });
  return uri;
}

test('TensorBoard reads each scalar and image of a resumed run once', async () => {
  const run = await bumpyRun({ type: 'TensorboardVisBackend' });
  const { scalars, images } = readWithPython(
    ['tensorboard'],
    'tensorboard',
    run.path('tensorboard'),
  );

  expect(scalars['train/loss']).toEqual(
    run.log('train').map(({ step, values }) => [step, Math.fround(values.loss)]),
  );
  expect(scalars['val/MAE'].map(([step]) => step)).toEqual([4, 8, 12]);
  expect(images['val/line1']).toEqual([4, 8, 12].map((step) => [step, 6, 2]));
});

test('an MLflow server gets one run, with each point once', async () => {
  const uri = await startMlflow();
  const api = (path, init) => fetch(`${uri}/api/2.0/${path}`, init);
  const get = async (path) => (await api(`mlflow/${path}`)).json();

  const run = await bumpyRun({
    type: 'MLflowVisBackend',
    tracking_uri: uri,
    exp_name: 'toy é',
    run_name: 'line',
    tags: { batch: 2 },
  });

  const { experiment } = await get(
    `experiments/get-by-name?experiment_name=${encodeURIComponent('toy é')}`,
  );
  const body = JSON.stringify({ experiment_ids: [experiment.experiment_id] });
  const found = await api('mlflow/runs/search', {
    method: 'POST',
    body,
    headers: { 'content-type': 'application/json' },
  });
  const { runs } = await found.json();
  expect(runs).toMatchObject([{ info: { run_name: 'line', status: 'FINISHED' } }]);

  const [{ info, data }] = runs;
  expect(data.tags).toContainEqual({ key: 'batch', value: '2' });
  expect(data.params).toContainEqual({ key: 'optim_wrapper.optimizer.lr', value: '0.05' });

  const { metrics } = await get(
    `metrics/get-history?run_id=${info.run_id}&metric_key=train/loss&max_results=100`,
  );
  expect(metrics.map(({ step, value }) => [step, value])).toEqual(
    run.log('train').map(({ step, values }) => [step, values.loss]),
  );

  const image = 'images/val/12/line0.png';
  const stored = await api(
    `mlflow-artifacts/artifacts/${experiment.experiment_id}/${info.run_id}/artifacts/${image}`,
  );
  expect(Buffer.from(await stored.arrayBuffer())).toEqual(run.bytes(image));
});

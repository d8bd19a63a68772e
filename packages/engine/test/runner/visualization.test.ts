import { readdirSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { isAbsolute, join, relative } from 'node:path';

import { imageGrid } from '@limpid/core/pixels';
import { readImage } from '@limpid/fileio/image';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';

import { testData } from '#test-support/paths';

import { safeRelativePath } from '../../src/runner/safe-path.js';
import { imageRecord, scalarsRecord, versionRecord } from '../../src/visualization/event-record.js';
import { crashAt, repeatable, toyRun } from './toy.js';

const images = (run, name) => run.log(undefined, name).flatMap(({ image }) => image ?? []);

describe('pictures', () => {
  test('a grid enlarges small ones by whole factors, and leaves the rest grey', () => {
    const grey = (shape, values) => ({ shape: [...shape, 1], data: Uint8Array.from(values) });
    const grid = imageGrid(
      [grey([1, 1], [9]), grey([2, 2], [1, 2, 3, 4]), grey([2, 1], [5, 6])],
      2,
    );

    expect([grid.width, grid.height]).toEqual([4, 4]);
    expect([...grid.data.filter((_, i) => i % 3 === 0)]).toEqual([
      9, 9, 1, 2, 9, 9, 3, 4, 5, 127, 127, 127, 6, 127, 127, 127,
    ]);
  });

  test("a sample's name never leads out of the folder", () => {
    const names = fc
      .array(fc.constantFrom('..', '/', '\\', 'C:', 'a', '.', '\0'))
      .map((parts) => parts.join(''));
    fc.assert(
      fc.property(names, (name) => {
        const path = safeRelativePath(name);
        expect(isAbsolute(path)).toBe(false);
        expect(relative('run', join('run', path))).toBe(join(path));
        expect(path.split('/')).not.toContain('..');
      }),
    );
  });

  test('are saved for validation and tests, with the arrays that img_keys names', async () => {
    const run = toyRun({
      train_cfg: { max_iters: 4 },
      custom_hooks: [{ type: 'BasicVisualizationHook', interval: { val: 2 } }],
      visualizer: { type: 'ConcatImageVisualizer', img_keys: ['gt_img', 'pred_img'] },
    });
    await run.evaluate((await run.train()).weights);

    expect(images(run)).toEqual(['images/val/4/line1.png']);
    expect(images(run, 'test/log.jsonl')).toEqual([
      'images/test/0/line0.png',
      'images/test/0/line1.png',
    ]);
    expect(await readImage(run.path('images/val/4/line1.png'))).toMatchObject({
      width: 4,
      height: 2,
    });
  });

  test('of fixed samples are drawn during training, without changing it', async () => {
    const vis_kwargs_list = [
      { type: 'Data', n_row: 2 },
      { type: 'ValData', name: 'targets', target_keys: 'gt' },
    ];
    const run = toyRun({
      custom_hooks: [{ type: 'VisualizationHook', interval: 6, n_samples: 4, vis_kwargs_list }],
    });
    const plain = toyRun();
    await run.train();
    await plain.train();

    expect(await readImage(run.path('images/train/6/Data.png'))).toMatchObject({
      width: 12,
      height: 4,
    });
    expect(run.bytes('images/train/12/targets.png')).toEqual(
      run.bytes('images/train/6/targets.png'),
    );
    expect(run.bytes()).toEqual(plain.bytes());
  });
});

test('the log has the records of the committed one of format 1', async () => {
  const run = toyRun({
    train_cfg: { max_epochs: 1 },
    custom_hooks: [{ type: 'BasicVisualizationHook' }],
  });
  await run.train();

  const committed = toyRun({}, testData('training')).log(undefined, 'log-v1.jsonl');
  const outline = (log) =>
    repeatable(log).map(({ values, ...rest }) => ({ ...rest, names: Object.keys(values) }));
  expect(committed[0]).toEqual({ format: 'limpid-log', version: 1 });
  expect(outline(run.log())).toEqual(outline(committed));
});

describe('TensorBoard events', () => {
  test("are the bytes that TensorBoard's own writer makes", () => {
    const now = vi.spyOn(Date, 'now').mockReturnValue(1_700_000_000_500);
    onTestFinished(() => now.mockRestore());

    const image = { step: 2 ** 33, width: 300, height: 2, png: new Uint8Array(200).fill(7) };
    const records = [
      versionRecord(),
      scalarsRecord(300, [
        ['train/loss', 0.25],
        ['val/é', -3],
      ]),
      imageRecord('val/a', image),
    ];
    expect(Buffer.concat(records)).toEqual(
      readFileSync(testData('training', 'tensorboard-events.bin')),
    );
  });

  test('are not repeated by a resumed run', async () => {
    const run = toyRun({ visualizer: { vis_backends: [{ type: 'TensorboardVisBackend' }] } });
    for (const iter of [3, 7, 7, 11]) {
      await expect(
        run.train({ resume: true, hooks: [crashAt('afterTrainIter', iter)] }),
      ).rejects.toThrow('crash');
    }
    await run.train({ resume: true });

    const events = readdirSync(run.path('tensorboard'))
      .map((name) => run.bytes(`tensorboard/${name}`))
      .join('');
    expect(events.match(/train\/loss/g)).toHaveLength(6);
    expect(events.match(/val\/MAE/g)).toHaveLength(3);
  });
});

describe('an MLflow server', () => {
  /** Answers just enough to open a run, and collects the points that it is sent while it is up. */
  async function fakeServer() {
    const fake = { isUp: true, points: [] };
    const info = {
      run_id: 'r',
      artifact_uri: 'mlflow-artifacts:/0/r/artifacts',
      lifecycle_stage: 'active',
    };
    const server = createServer(async (request, response) => {
      const body = Buffer.concat(await request.toArray()).toString();
      if (fake.isUp && request.url.endsWith('log-batch')) {
        fake.points.push(...(JSON.parse(body).metrics ?? []));
      }
      response.statusCode = fake.isUp ? 200 : 503;
      response.end(JSON.stringify({ experiment: { experiment_id: '0' }, run: { info, data: {} } }));
    });
    await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close());

    const backend = {
      type: 'MLflowVisBackend',
      tracking_uri: `http://127.0.0.1:${server.address().port}`,
    };
    return { fake, run: toyRun({ visualizer: { vis_backends: [backend] } }) };
  }

  test('that is down at the start stops the run', async () => {
    const { fake, run } = await fakeServer();
    fake.isUp = false;
    await expect(run.train()).rejects.toThrow('refused a request: HTTP 503');
  });

  test('that goes down for a while gets the values later, and training goes on', async () => {
    const { fake, run } = await fakeServer();
    await run.train({
      hooks: [{ afterTrainIter: ({ iter }) => (fake.isUp = iter < 4 || iter > 8) }],
    });

    expect(fake.points.filter(({ key }) => key === 'train/loss').map(({ step }) => step)).toEqual([
      2, 4, 6, 8, 10, 12,
    ]);
    expect(run.notices).toEqual([expect.stringContaining('values wait')]);
  });
});

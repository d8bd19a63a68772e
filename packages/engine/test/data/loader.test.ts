import { Registry } from '@limpid/core/registry';
// Worker threads run the built code, so the loader under test is the built one too.
import { components, createDataLoader } from '@limpid/engine/data';
import { LimpidError } from '@limpid/fileio/base';
import { describe, expect, onTestFinished, test } from 'vitest';

import { components as counting } from './counting-dataset.js';

const TEN = { type: 'Counting', length: 10 };
const SHUFFLED = { type: 'InfiniteSampler' };

async function open(config, seed = 1) {
  const loader = await createDataLoader(
    { dataset: TEN, batch_size: 4, ...config },
    {
      registry: new Registry([...components, ...counting]),
      modules: [new URL('counting-dataset.js', import.meta.url).href],
      path: 'train_dataloader',
      seed,
    },
  );
  onTestFinished(() => loader.close());
  return loader;
}

async function take(loader, from, to) {
  const batches = [];
  for await (const batch of (await loader).batches(from, to)) {
    batches.push(batch);
  }
  return batches;
}

const values = (batches) => batches.map((batch) => batch.map(({ arrays }) => arrays.img.data[0]));

describe('order', () => {
  test('an epoch ends with a short batch, unless that is dropped', async () => {
    expect(values(await take(open()))).toEqual([
      [0, 1, 2, 3],
      [4, 5, 6, 7],
      [8, 9],
    ]);
    expect(values(await take(open(), 4))).toEqual([
      [4, 5, 6, 7],
      [8, 9],
    ]);
    expect(values(await take(open({ drop_last: true }), 1, 3))).toEqual([
      [4, 5, 6, 7],
      [0, 1, 2, 3],
    ]);
  });

  test('an endless sampler fills every batch, even from a smaller dataset', async () => {
    const loader = open({
      dataset: { ...TEN, length: 3 },
      sampler: { ...SHUFFLED, shuffle: false },
    });
    expect(values(await take(loader, 0, 2))).toEqual([
      [0, 1, 2, 0],
      [1, 2, 0, 1],
    ]);
  });

  test('each epoch has every sample once, in its own order and with its own random numbers', async () => {
    const batches = await take(open({ sampler: SHUFFLED }), 0, 5);
    const seen = values(batches).flat();

    expect(seen.slice(0, 10).sort()).toEqual([...Array(10).keys()]);
    expect(seen.slice(10).sort()).toEqual([...Array(10).keys()]);
    expect(seen.slice(10)).not.toEqual(seen.slice(0, 10));
    expect(new Set(batches.flat().map(({ meta }) => meta.draw)).size).toBe(20);
  });

  test("the run's seed decides the order, unless the sampler has its own", async () => {
    const order = async (sampler, seed) => values(await take(open({ sampler }, seed), 0, 2));
    expect(await order(SHUFFLED, 1)).not.toEqual(await order(SHUFFLED, 2));
    expect(await order({ ...SHUFFLED, seed: 7 }, 1)).toEqual(
      await order({ ...SHUFFLED, seed: 7 }, 2),
    );
  });

  test('wrappers repeat and join datasets', async () => {
    const twice = { type: 'RepeatDataset', times: 2, dataset: { ...TEN, length: 2 } };
    const datasets = [twice, { ...TEN, length: 0 }, { ...TEN, length: 1, from: 50 }];
    expect(values(await take(open({ dataset: { type: 'ConcatDataset', datasets } })))).toEqual([
      [0, 1, 0, 1],
      [50],
    ]);
  });
});

describe('worker threads', () => {
  test.each(['InfiniteSampler', 'DefaultSampler'])(
    'give the batches of one thread under %s, from any start',
    async (type) => {
      const inline = await take(open({ sampler: { type } }), 0, 12);
      const threaded = await open({ sampler: { type }, num_workers: 2 });

      for await (const first of threaded.batches(0, 12)) {
        expect(first).toEqual(inline[0]);
        break;
      }
      expect(await take(threaded, 7, 12)).toEqual(inline.slice(7));
    },
  );

  test('start again after they were let go', async () => {
    const loader = await open({ num_workers: 1, persistent_workers: false });
    expect(await take(loader)).toEqual(await take(loader));
  });

  test("keep a user's error, and raise it only when its batch is due", async () => {
    const batches = (await open({ dataset: { ...TEN, fault: 'user' }, num_workers: 1 })).batches();
    expect((await batches.next()).value).toHaveLength(4);

    const error = await batches.next().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(LimpidError);
    expect(error.message).toBe('train_dataloader: 5.png is broken');
  });

  test("keep a bug's stack", async () => {
    const error = await take(open({ dataset: { ...TEN, fault: 'bug' }, num_workers: 1 })).catch(
      (thrown) => thrown,
    );
    expect(error).not.toBeInstanceOf(LimpidError);
    expect(error.stack).toMatch(/TypeError: x is not a function[^]*counting-dataset/);
  });

  test('do not leave the run waiting when one dies', async () => {
    await expect(
      take(open({ dataset: { ...TEN, fault: 'exit' }, num_workers: 1 })),
    ).rejects.toThrow('exit code 3');
  });

  test('notice a dataset that changed under them', async () => {
    await expect(take(open({ dataset: { ...TEN, grows: true }, num_workers: 1 }))).rejects.toThrow(
      'from 10 to 11 samples',
    );
  });
});

test('mistakes in the config are named before any batch', async () => {
  await expect(open({ batchsize: 2 })).rejects.toThrow('Did you mean "batch_size"?');
  await expect(open({ batch_size: 11, drop_last: true })).rejects.toThrow(
    '10 samples make no batch of 11',
  );
});

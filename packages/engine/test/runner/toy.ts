/** The smallest thing that trains: a line, `gt = 0.5 * img + 0.25`, fitted by a 1 × 1 convolution. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { Conv2d, DropPath } from '@limpid/core/nn';
import { defineComponent } from '@limpid/core/registry';
import { readCheckpoint } from '@limpid/fileio/checkpoint';
import { add, mean, square, sub, tensor, tidy } from '@limpid/ops';
import { z } from 'zod';

import { scratchFolder } from '#test-support/scratch-folder';

import { evaluate, train, Trainer } from '../../src/runner/index.js';

const SIDE = 2;

function stack(samples, key) {
  const values = samples.flatMap(({ arrays }) => [...arrays[key].data]);
  return tensor(values, [samples.length, SIDE, SIDE, 1]);
}

class ToyTrainer extends Trainer {
  generator = new Conv2d(1, 1, 1);

  constructor({ twin, drop }) {
    super();
    this.dropPath = new DropPath(drop);
    this.generatorEma = twin ? new Conv2d(1, 1, 1) : undefined;
    this.generatorEma?.namedParameters().forEach((parameter) => (parameter.trainable = false));
    this.noiseWeights = [1, 0.5];
  }

  trainStep(samples, optimWrapper, { random }) {
    const input = add(stack(samples, 'img'), random.normal(0, 0.001));
    return optimWrapper.updateParams(() => ({
      loss: mean(square(sub(this.dropPath.call(this.generator.call(input)), stack(samples, 'gt')))),
    }));
  }

  async valStep(samples) {
    const network = this.generatorEma ?? this.generator;
    return samples.map((sample) => {
      const data = tidy(() => Float32Array.from(network.call(stack([sample], 'img')).dataSync()));
      return { ...sample, arrays: { ...sample.arrays, pred: { shape: [SIDE, SIDE, 1], data } } };
    });
  }

  product() {
    return { network: this.generator, average: this.generatorEma, config: { type: 'toy.Line' } };
  }
}

export const components = [
  defineComponent({
    kind: 'model',
    scope: 'toy',
    name: 'Toy',
    options: z.strictObject({ twin: z.boolean().default(false), drop: z.number().default(0) }),
    create: (options) => new ToyTrainer(options),
  }),
  defineComponent({
    kind: 'dataset',
    scope: 'toy',
    name: 'Line',
    options: z.strictObject({
      length: z.int().default(6),
      name: z.string().optional(),
      offset: z.number().default(0.25),
    }),
    create: async ({ length, name, offset }) => ({
      length,
      name,
      async sample(index, random) {
        const data = Float32Array.from({ length: SIDE * SIDE }, () => random.uniform());
        const shape = [SIDE, SIDE, 1];
        const gt = { shape, data: data.map((value) => 0.5 * value + offset) };
        return { arrays: { img: { shape, data }, gt }, meta: { key: `line${index}` } };
      },
    }),
  }),
  defineComponent({
    kind: 'metric',
    scope: 'toy',
    name: 'MAE',
    options: z.strictObject({ prefix: z.string().optional() }),
    create: ({ prefix }) => ({
      prefix,
      process: (samples) =>
        samples.flatMap(({ arrays: { pred, gt } }) =>
          [...pred.data].map((value, i) => Math.abs(value - gt.data[i])),
        ),
      compute: (errors) => ({ MAE: errors.reduce((a, b) => a + b) / errors.length }),
    }),
  }),
];

export const TOY = {
  model: { type: 'Toy' },
  train_dataloader: {
    batch_size: 2,
    sampler: { type: 'DefaultSampler', shuffle: true },
    dataset: { type: 'Line' },
  },
  val_dataloader: { dataset: { type: 'Line', length: 2 } },
  val_evaluator: { type: 'MAE' },
  train_cfg: { max_iters: 12, val_interval: 4 },
  optim_wrapper: { optimizer: { type: 'Adam', lr: 0.05 } },
  default_hooks: { logger: { interval: 2 }, checkpoint: { interval: 4 } },
};

/** A work dir, and ways to run the toy in it with some sections of its config replaced. */
export function toyRun(sections = {}, workDir = scratchFolder()) {
  const notices = [];
  const config = { ...TOY, ...sections };
  const withDefaults = (options) => ({
    workDir,
    onNotice: (message) => notices.push(message),
    ...options,
    components: [...components, ...(options.components ?? [])],
  });
  const path = (name) => join(workDir, name);

  return {
    workDir,
    notices,
    path,
    train: (options = {}) => train(config, withDefaults(options)),
    evaluate: (weights, options = {}) => evaluate(config, weights, withDefaults(options)),
    files: () => readdirSync(workDir).sort(),
    bytes: (name = 'latest.safetensors') => readFileSync(path(name)),
    log: (mode, name = 'log.jsonl') =>
      readLog(path(name)).filter((record) => !mode || record.mode === mode),
    async weight(name = 'latest.safetensors', key = 'weight') {
      return (await readCheckpoint(path(name))).tensors.get(key).data[0];
    },
  };
}

function readLog(path) {
  return readFileSync(path, 'utf8')
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** A log without its timings and memory, which no two runs share. */
export function repeatable(log) {
  return log.map(({ values: { time, data_time, memory, ...values } = {}, ...rest }) => ({
    ...rest,
    values,
  }));
}

/** A hook that fails at a stage, which leaves the work dir as a kill at that moment would. */
export function crashAt(stage, iter, priority = 'LOWEST') {
  return {
    priority,
    [stage](runner) {
      if (runner.iter === iter) {
        throw new Error('crash');
      }
    },
  };
}

/** Options under which the metric `Scripted` reports `scoreAt(iter)` as PSNR. */
export function scripted(scoreAt, hooks = []) {
  let iter = 0;
  const metric = defineComponent({
    kind: 'metric',
    scope: 'toy',
    name: 'Scripted',
    options: z.strictObject({}),
    create: () => ({ process: () => [], compute: () => ({ PSNR: scoreAt(iter) }) }),
  });
  return {
    components: [metric],
    hooks: [{ beforeVal: (runner) => (iter = runner.iter) }, ...hooks],
  };
}

/** A hook that notes the trained weight after each iteration. */
export function weightHistory() {
  const values = [];
  return {
    values,
    afterTrainIter: ({ trainer }) => values.push(trainer.generator.weight.dataSync()[0]),
  };
}

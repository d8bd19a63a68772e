import { liveTensors, useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, test } from 'vitest';

import {
  averagedModelRule,
  buildSchedulers,
  nestStates,
  stateWithin,
  type TrainingState,
  WeightAverage,
} from '../../src/optim/index.js';
import { context, reread, tinyGan, trainOnce, valuesOf, wrapperFor } from './tiny-model.js';

const ITERATIONS = 11;
const OPTIMIZERS = [
  { type: 'SGD', lr: 0.1, momentum: 0.9, nesterov: true },
  { type: 'Adam', lr: 0.1, amsgrad: true },
  { type: 'AdamW', lr: 0.1 },
  { type: 'Adamax', lr: 0.1 },
  { type: 'RMSprop', lr: 0.01, momentum: 0.5, centered: true },
  { type: 'Adagrad', lr: 0.1, lr_decay: 0.1 },
];
const SCHEDULERS = [
  { type: 'LinearLR', by_epoch: false, start_factor: 0.1, end: 4 },
  { type: 'CosineAnnealingLR', by_epoch: false, begin: 2 },
  { type: 'ReduceOnPlateauLR', patience: 2, cooldown: 1, factor: 0.7 },
];

beforeAll(() => useBackend());

function startRun(optimizer: object) {
  const model = tinyGan();
  const wrapper = wrapperFor(model, {
    optimizer,
    accumulative_counts: 3,
    clip_grad: { max_norm: 0.5 },
    paramwise_cfg: { bias_lr_mult: 2 },
  });
  wrapper.planRun(ITERATIONS);
  const schedulers = buildSchedulers(wrapper, SCHEDULERS, {
    ...context,
    maxIters: ITERATIONS,
    epochLength: 5,
  });
  const average = new WeightAverage(
    model,
    undefined,
    averagedModelRule({ momentum: 0.3, interval: 2 }),
  );
  const parts = Object.entries({ wrapper, schedulers, average });

  return {
    model,
    wrapper,
    average,
    train(from: number, to: number) {
      for (let iteration = from; iteration < to; iteration++) {
        trainOnce(model, wrapper, iteration);
        schedulers.afterIteration();
        schedulers.afterValidation({ loss: 1 });
        average.update();
      }
    },
    state: () =>
      reread(nestStates(Object.fromEntries(parts.map(([name, part]) => [name, part.state()])))),
    load: (state: TrainingState) =>
      parts.forEach(([name, part]) => part.loadState(stateWithin(state, name))),
  };
}

describe.each(OPTIMIZERS)('$type', (optimizer) => {
  test.each([0, 3, 4, 10])(
    'resumed after %i iterations, ends bit for bit as a run left alone',
    (stop) => {
      const whole = startRun(optimizer);
      whole.train(0, stop);
      const resumed = startRun(optimizer);
      resumed.model
        .stateDict()
        .forEach((each, name) => each.assign(whole.model.stateDict().get(name)!));
      resumed.load(whole.state());
      const atStop = valuesOf(whole.model);

      whole.train(stop, ITERATIONS);
      resumed.train(stop, ITERATIONS);

      expect(valuesOf(whole.model)).not.toEqual(atStop);
      expect(valuesOf(resumed.model)).toEqual(valuesOf(whole.model));
      [whole, resumed].forEach(({ average }) => average.swap());
      expect(valuesOf(resumed.model)).toEqual(valuesOf(whole.model));
    },
  );

  test('leaves no tensor behind', () => {
    const before = liveTensors();
    const run = startRun(optimizer);
    run.train(0, 7);
    [run.wrapper, run.average, run.model].forEach((part) => part.dispose());
    expect(liveTensors()).toBe(before);
  });
});

test("another optimizer's state is refused, with the way out", () => {
  const saved = startRun(OPTIMIZERS[0]).state();
  expect(() => startRun(OPTIMIZERS[1]).load(saved)).toThrow(
    /its optimizer is SGD, not Adam.*load_from/,
  );
});

test('a second swap puts the trained weights back', () => {
  const run = startRun(OPTIMIZERS[0]);
  run.train(0, 7);
  const trained = valuesOf(run.model);

  run.average.swap();
  expect(valuesOf(run.model)).not.toEqual(trained);
  run.average.swap();
  expect(valuesOf(run.model)).toEqual(trained);
});

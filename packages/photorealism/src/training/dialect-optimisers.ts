/** The `optimizer` and `scheduler` of one network in the original's YAML. */
import { compact, type Config, type Section } from '@limpid/engine/config';
import { z } from 'zod';

/** A network's schedule counts its own updates, and it has every second iteration. */
const ITERATIONS_AN_UPDATE = 2;

const schedule = z.enum(['step', 'exp', 'cosine']).optional();
const factor = z.number().positive().optional();
/** Upstream turns a bound off with −1. */
const boundOrOff = z
  .number()
  .default(-1)
  .transform((value) => (value > 0 ? value : undefined));

interface Optimisation {
  readonly wrapper: Config;
  readonly schedulers: Config[];
  readonly clipWeights: number | undefined;
}

export function optimisationOf(network: Section): Optimisation {
  const optimizer = network.section('optimizer');
  const lr = optimizer.get('learning_rate', z.number().default(0.001));
  const weightDecay = optimizer.get('weight_decay', z.number().default(0.0001));
  const maxNorm = optimizer.get('clip_gradient_norm', boundOrOff);

  return {
    wrapper: compact({
      optimizer: { ...ruleOf(optimizer), lr, weight_decay: weightDecay },
      clip_grad: maxNorm && { max_norm: maxNorm, norm_type: 'inf' },
    }),
    schedulers: schedulersOf(network.section('scheduler'), lr),
    clipWeights: optimizer.get('clip_weights', boundOrOff),
  };
}

function ruleOf(optimizer: Section): Config {
  const type = optimizer.get('type', z.enum(['adam', 'adamw', 'sgd']).default('adam'));
  if (type === 'sgd') {
    optimizer.skip('adam_beta', 'adam_beta2', 'adam_ams');
    return { type: 'SGD', momentum: optimizer.get('momentum', z.number().default(0)) };
  }
  return {
    type: type === 'adam' ? 'Adam' : 'AdamW',
    betas: [
      optimizer.get('adam_beta', z.number().default(0.9)),
      optimizer.get('adam_beta2', z.number().default(0.999)),
    ],
    amsgrad: optimizer.get('adam_ams', z.boolean().default(false)),
  };
}

/** Upstream's code reads `scheduler` and `step_gamma`, where its own files write `type` and `gamma`. */
function schedulersOf(section: Section, lr: number): Config[] {
  const type = section.get('scheduler', schedule) ?? section.get('type', schedule) ?? 'step';
  const gamma = section.get('step_gamma', factor) ?? section.get('gamma', factor) ?? 1;
  const period = ITERATIONS_AN_UPDATE * section.get('step', z.int().positive().default(1_000_000));

  const settings = {
    step: { type: 'mmengine.StepLR', step_size: period, gamma },
    exp: { type: 'mmengine.ExponentialLR', gamma: gamma ** (1 / period) },
    cosine: { type: 'mmengine.CosineAnnealingLR', T_max: period, eta_min: lr * gamma },
  };
  return gamma === 1 ? [] : [{ ...settings[type], by_epoch: false }];
}

import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

import { componentConfig, ConfigError, parseOptions } from '../../src/registry/index.js';

const schema = z.strictObject({
  numFeat: z.int().positive().default(64),
  tMax: z
    .int()
    .meta({ configKey: ['T_max', 'period'] })
    .optional(),
  padMode: z.enum(['zeros', 'reflect']).optional(),
  maxSaved: z.int().nullable().default(100),
  customKeys: z.record(z.string(), z.strictObject({ lrMult: z.number() })).optional(),
  steps: z.array(z.strictObject({ stepSize: z.int() })).optional(),
  clipGrad: z.union([z.number(), z.strictObject({ maxNorm: z.number() })]).optional(),
  pixelLoss: componentConfig.optional(),
});

const parse = (section: unknown) =>
  parseOptions(schema, section, { source: 'a.yaml', path: 'model' });

describe('parseOptions', () => {
  it('respells keys at every depth, except those of records and nested components', () => {
    const section = {
      T_max: 5,
      custom_keys: { 'conv_first.weight': { lr_mult: 2 } },
      steps: [{ step_size: 3 }],
      clip_grad: { max_norm: 1 },
      pixel_loss: { type: 'L1Loss', loss_weight: 1 },
    };

    expect(parse(section)).toEqual({
      numFeat: 64,
      maxSaved: 100,
      tMax: 5,
      customKeys: { 'conv_first.weight': { lrMult: 2 } },
      steps: [{ stepSize: 3 }],
      clipGrad: { maxNorm: 1 },
      pixelLoss: { type: 'L1Loss', loss_weight: 1 },
    });
  });

  it('takes null to leave an option out, unless null has a meaning', () => {
    expect(parse({ num_feat: null, clip_grad: null, max_saved: null })).toEqual({
      numFeat: 64,
      maxSaved: null,
    });
  });

  it.each([
    [{ num_feats: 1 }, 'model has no option "num_feats". Did you mean "num_feat"?'],
    [{ numFeat: 1 }, 'model has no option "numFeat". Did you mean "num_feat"?'],
    [{ num_feat: '8' }, 'model.num_feat must be a number, not "8".'],
    [{ num_feat: 0 }, 'model.num_feat must be more than 0, not 0.'],
    [{ period: 1.5 }, 'model.period must be a whole number, not 1.5.'],
    [{ period: 1, T_max: 1 }, 'model has both "T_max" and "period", which mean the same.'],
    [
      { pad_mode: 'zero' },
      'model.pad_mode must be "zeros" or "reflect", not "zero". Did you mean "zeros"?',
    ],
    [
      { steps: [{ step_size: 1 }, {}] },
      'model.steps[1].step_size is missing. It must be a number.',
    ],
    [{ clip_grad: 'on' }, 'model.clip_grad must be a number or a mapping, not "on".'],
    [{ clip_grad: { max_norm: [] } }, 'model.clip_grad.max_norm must be a number, not [].'],
    [
      { clip_grad: { maxnorm: 1 } },
      'model.clip_grad has no option "maxnorm". Did you mean "max_norm"?',
    ],
    [[], 'model must be a mapping, not [].'],
  ])('says what is wrong with %j', (section, message) => {
    expect(() => parse(section)).toThrow(`a.yaml: ${message}`);
  });

  it('meets any data with options or a config error', () => {
    const key = fc.constantFrom(
      'num_feat',
      'T_max',
      'custom_keys',
      'steps',
      'clip_grad',
      'pixel_loss',
      '__proto__',
    );
    fc.assert(
      fc.property(fc.dictionary(key, fc.jsonValue({ maxDepth: 3 })), (section) => {
        try {
          expect(parse(section).numFeat).toBeGreaterThan(0);
        } catch (error) {
          expect(error).toBeInstanceOf(ConfigError);
        }
      }),
    );
  });
});

import { join } from 'node:path';

import { loadConfig } from '@limpid/engine/config';
import { describe, expect, it } from 'vitest';

import { checkConfig } from '../../../../test-support/check-config.js';
import { ROOT } from '../../../../test-support/paths.js';
import { buildNetwork, TINY } from '../tiny-generator.js';

const ORIGINAL = join(import.meta.dirname, 'original.yaml');
const modules = [join(ROOT, 'packages/photorealism/dist/training/index.js')];

const translate = (...overrides) => loadConfig(ORIGINAL, { tasks: modules, overrides });

describe("the original's YAML", () => {
  it('keeps its recipe, with the defaults of its code', async () => {
    const { config, dialect, unusedKeys } = await translate();
    expect(dialect).toBe('project');
    expect(unusedKeys).toEqual(['common.unpin', 'real_dataset.name']);
    expect(config).toMatchObject({
      work_dir: join('saves', 'streets'),
      randomness: { seed: 3 },
      model: {
        generator: { type: 'hr', num_stages: 4, stem_norm: 'group' },
        discriminator: { type: 'ppde', num_layers: 4 },
        perceptual_loss: { type: 'lpips_vgg', weight: 5 },
        penalty_weight: 0.03,
        clip_weights: { discriminator: 0.5 },
      },
      optim_wrapper: {
        generator: {
          optimizer: { type: 'Adam', lr: 1e-4, betas: [0.5, 0.999], weight_decay: 1e-4 },
          clip_grad: { max_norm: 1000, norm_type: 'inf' },
        },
        discriminator: { optimizer: { type: 'SGD', momentum: 0.9 } },
      },
      train_dataloader: { dataset: { matches: 'matches.csv', weights: 'weights.npz' } },
      train_cfg: { max_iters: 4, val_interval: 4 },
      default_hooks: { checkpoint: { interval: 2 } },
    });
  });

  it("counts a schedule in its network's own updates, under either spelling", async () => {
    expect((await translate()).config.param_scheduler).toMatchObject({
      generator: [{ step_size: 200_000, gamma: 0.5 }],
      discriminator: [{ T_max: 1000, eta_min: 0.005 }],
    });
  });

  it('starts both networks from name_load', async () => {
    const { config } = await translate('name_load=streets-600');
    expect(config.load_from).toBe(join('saves', 'streets-600_gen-network.pth.tar'));
    expect(config.model.discriminator.init_cfg.checkpoint).toBe(
      join('saves', 'streets-600_disc-network.pth.tar'),
    );
  });

  it('takes independent crops, epochs and discriminators that always run', async () => {
    const { config, unusedKeys } = await translate(
      'fake_dataset.sampling.type=independent_256',
      'discriminator.run_always=true',
      'generator.type=hr_new',
      'train.max_iterations=-1',
      'train.max_epochs=3',
    );
    expect(config.train_dataloader.dataset).toMatchObject({ crop_size: 256 });
    expect(config.model.adaptive_backprop).toBeNull();
    expect(config.train_cfg).toEqual({ type: 'EpochBasedTrainLoop', max_epochs: 3 });
    expect(unusedKeys).toContain('generator.config.stem_norm');
  });

  it.each([
    ['generator.optimizer.weight_decy=0', 'Did you mean "weight_decay"?'],
    ['discriminator.type=patchgan', 'discriminator.type'],
    ['discriminator.config.downsample=1', 'is not supported'],
    ['fake_dataset.sampling.type=matchinghd', 'matching or independent_N'],
    ['train.max_epochs=2', 'beside max_iterations'],
  ])('refuses %s', async (override, message) => {
    await expect(translate(override)).rejects.toThrow(message);
  });
});

describe('the recipes', () => {
  const shipped = ['hr', 'hr-new', 'sample'].map((name) => `configs/photorealism/${name}.yaml`);

  it.each([...shipped, 'packages/photorealism/test/training/original.yaml'])(
    '%s passes the checks of a run',
    async (path) => {
      const part = buildNetwork(TINY);
      const namedModules = () => new Map(Object.entries({ generator: part, discriminator: part }));
      const standIn = { namedModules, dispose: () => part.dispose() };
      const { model, notices } = await checkConfig(join(ROOT, path), modules, standIn);

      expect(notices).toHaveLength(shipped.includes(path) ? 0 : 1);
      for (const network of [model.options.generator, model.options.discriminator]) {
        expect(model.context.registry.resolve('network', network).component.scope).toBe('epe');
      }
    },
  );
});

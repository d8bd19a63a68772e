import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

import { saveFeatureWeights } from '#test-support/feature-weights';
import { testData } from '#test-support/paths';
import { scratchFolder } from '#test-support/scratch-folder';
import { VggFeatures } from '@limpid/core/backbones';
import { Registry } from '@limpid/core/registry';
import { storeState } from '@limpid/core/weights';
import { loadConfig } from '@limpid/engine/config';
import { evaluate, train } from '@limpid/engine/runner';
import { readCheckpoint, writeSafetensors } from '@limpid/fileio/checkpoint';
import { useBackend } from '@limpid/ops';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';

import { MSRResNet, RRDBNet, UNetDiscriminatorSN } from '../../src/networks/index.js';
import { components } from '../../src/training/index.js';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];
const fixture = (name: string) =>
  fileURLToPath(new URL(`../fixtures/dialects/${name}`, import.meta.url));
const tensorsOf = async (path: string) => (await readCheckpoint(path)).tensors;

beforeAll(() => useBackend());

/** Saves networks in one file, each under its prefix. */
async function saveParts(parts) {
  const tensors = new Map();
  for (const [prefix, network] of Object.entries(parts)) {
    (await storeState(network)).forEach((value, key) => tensors.set(`${prefix}.${key}`, value));
  }
  const path = join(scratchFolder(), 'parts.safetensors');
  await writeSafetensors(path, tensors, {});
  return { path, tensors };
}

async function run(config: string, options) {
  const notices = [];
  const onNotice = (notice) => notices.push(notice);
  const result = await train(config, { modules, workDir: scratchFolder(), onNotice, ...options });
  return { ...result, notices: notices.join('\n') };
}

describe("an option file for BasicSR's Real-ESRGAN", () => {
  async function runWith(changes: string[], options = {}) {
    const vgg = await saveFeatureWeights(scratchFolder(), new VggFeatures('vgg19', ['conv1_1']));
    const paths = [
      `datasets:train:dataroot_gt=${testData('photos')}`,
      `train:perceptual_opt:pretrained=${vgg}`,
    ];
    return run(fixture('real-esrgan.yml'), { forceYml: [...paths, ...changes], ...options });
  }
  const generator = (upscale = 2) => new MSRResNet({ numFeat: 4, numBlock: 1, upscale });
  const STANDING_STILL = ['train:total_iter=1', 'train:optim_g:lr=0', 'train:optim_d:lr=0'];

  it('trains both networks by the schedule, and resumes bit for bit with a full pool', async () => {
    const { workDir } = await runWith([]);
    const last = join(workDir, 'iter_6.safetensors');
    const alone = await tensorsOf(last);
    const log = readFileSync(join(workDir, 'log.jsonl'), 'utf8').trim().split('\n');

    expect(JSON.parse(log[5]).values).toMatchObject({
      'generator.lr': 5e-4,
      'discriminator.lr': 2e-3,
      loss_perceptual: expect.any(Number),
    });

    rmSync(last);
    const { notices } = await runWith([], { workDir, resume: true });
    expect(notices).toContain('at iteration 3');
    expect(await tensorsOf(last)).toEqual(alone);
  });

  it('starts from the parts of the files that it names', async () => {
    const g = await saveParts({ params: generator(), params_ema: generator() });
    const d = await saveParts({ params: new UNetDiscriminatorSN({ numFeat: 2 }) });
    const paths = [
      `path:pretrain_network_g=${g.path}`,
      'path:param_key_g=params',
      `path:pretrain_network_d=${d.path}`,
    ];
    const { workDir } = await runWith([...STANDING_STILL, ...paths]);
    const saved = await tensorsOf(join(workDir, 'iter_1.safetensors'));

    expect(saved.get('conv_last.weight')).toEqual(g.tensors.get('params.conv_last.weight'));
    expect(saved.get('training/model/discriminator.conv9.weight')).toEqual(
      d.tensors.get('params.conv9.weight'),
    );
  });

  it('takes what fits of another scale only with strict_load_g: false, and says what did not', async () => {
    const { path, tensors } = await saveParts({ params: generator(4) });
    const changes = [...STANDING_STILL, `path:pretrain_network_g=${path}`];
    await expect(runWith(changes)).rejects.toThrow('has no place for upconv2');

    const { weights, notices } = await runWith([...changes, 'path:strict_load_g=false']);
    expect(notices).toContain('Left out: upconv2.weight');
    expect((await tensorsOf(weights)).get('conv_hr.weight')).toEqual(
      tensors.get('params.conv_hr.weight'),
    );
  });

  it("takes a model's name from the zoo", async () => {
    vi.stubEnv('LIMPID_OFFLINE', '1');
    vi.stubEnv('LIMPID_CACHE', scratchFolder());
    onTestFinished(() => void vi.unstubAllEnvs());

    await expect(runWith(['path:pretrain_network_g=realesrnet-x4plus'])).rejects.toThrow(
      'realesrnet-x4plus is not in the cache',
    );
  });

  it('is tested as its generator alone when it has no train section', async () => {
    const path = join(scratchFolder(), 'test.yml');
    writeFileSync(path, 'name: a\nmodel_type: ESRGANModel\nnetwork_g: { type: RRDBNet }\n');

    const { config } = await loadConfig(path, { modules });
    expect(config.model).toEqual({ type: 'SRModel', network_g: { type: 'RRDBNet' } });
  });
});

it("MMagic's ESRGAN starts from init_cfg, lists what it does not use, and tests without that file", async () => {
  const network = () => new RRDBNet({ numFeat: 4, numBlock: 1, numGrowCh: 2 });
  const { path, tensors } = await saveParts({
    'state_dict.generator': network(),
    'state_dict.generator_ema': network(),
  });
  const config = fixture('mmagic-esrgan.py');
  const folders = ['train', 'test'].map(
    (split) => `${split}_dataloader.dataset.folders=${testData('photos')}`,
  );

  const { weights, workDir, notices } = await run(config, {
    overrides: [...folders, `model.generator.init_cfg.checkpoint=${path}`],
  });
  const scores = await evaluate(config, weights, {
    modules,
    workDir,
    overrides: folders,
    onNotice() {},
  });

  expect(notices).toContain('Not used: model.test_cfg.crop_border');
  expect((await tensorsOf(weights)).get('conv_hr.weight')).toEqual(
    tensors.get('state_dict.generator.conv_hr.weight'),
  );
  expect(scores.PSNR).toBeGreaterThan(0);
});

describe('the recipes', () => {
  const folder = fileURLToPath(new URL('../../../../configs/sr', import.meta.url));
  const registry = new Registry(components);

  it.each(readdirSync(folder))('%s names only types and options that exist', async (name) => {
    const { config } = await loadConfig(join(folder, name), { modules });
    const { model, train_dataloader: loader, default_scope: defaultScope } = config;
    const sections = [
      ['model', model],
      ['dataset', loader.dataset],
      ['network', model.network_g],
      ['network', model.network_d],
      ['loss', model.pixel_opt],
      ['perceptual_loss', model.perceptual_opt],
      ['gan_loss', model.gan_opt],
    ].filter(([, section]) => section);

    expect(() =>
      sections.forEach(([kind, section]) => registry.resolve(kind, section, { defaultScope })),
    ).not.toThrow();
  });
});

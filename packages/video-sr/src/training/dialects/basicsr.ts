/** BasicSR's video models: its image models, with a few more keys in `train` and `val`. */
import { componentConfig } from '@limpid/core/registry';
import type { Config, Section } from '@limpid/engine/config';
import { dialects } from '@limpid/sr/training';
import { z } from 'zod';

const { SRModel: imageModel, SRGANModel: imageGanModel } = dialects.basicsrModels!;

const multiplier = z.number().nonnegative();

export const baseModel = imageModel;

export function ganModel(options: Section): Config {
  return withAdversary(options, 'VideoBaseModel');
}

export function edvrModel(options: Section): Config {
  const train = options.section('train');
  // The official files of EDVR-L have this key of `train` in their network, by mistake.
  const { ema_decay: misplaced, ...network } = options.get('network_g', z.looseObject({}));
  const sections = extend(imageModel(options), {
    network_g: network,
    ema_decay: train.get('ema_decay') ?? misplaced,
    tsa_iter: train.get('tsa_iter'),
  });
  return withRate(sections, train, 'dcn', train.get('dcn_lr_mul', multiplier.default(1)));
}

export function recurrentModel(options: Section): Config {
  const train = options.section('train');
  const sections = extend(imageModel(options), recurrentKeys(options));
  return withRate(sections, train, 'spynet', train.get('flow_lr_mul', multiplier.default(1)));
}

export function recurrentGanModel(options: Section): Config {
  const train = options.section('train');
  const sections = extend(withAdversary(options, 'VideoRecurrentModel'), recurrentKeys(options));
  // As upstream, the flow has a rate of its own only in a run that starts by fixing it.
  if (!train.peek('fix_flow')) {
    train.skip('lr_flow');
    return sections;
  }

  const rate = train.section('optim_g').get('lr', z.number().positive());
  const share = train.get('lr_flow', multiplier.default(rate)) / rate;
  const { generator, discriminator } = sections.optim_wrapper as Record<string, Config>;
  return {
    ...sections,
    optim_wrapper: { generator: { ...generator, ...rateOf('spynet', share) }, discriminator },
  };
}

/** A file that only tests a GAN describes only its generator, which `testedAs` then runs. */
function withAdversary(options: Section, testedAs: string): Config {
  const sections = imageGanModel(options);
  return options.has('train') ? sections : extend(sections, { type: testedAs });
}

function recurrentKeys(options: Section): Config {
  const val = options.section('val');
  return {
    fix_flow: options.section('train').get('fix_flow'),
    flip_seq: val.get('flip_seq'),
    center_frame_only: val.get('center_frame_only'),
  };
}

function extend(sections: Config, keys: Config): Config {
  const given = Object.entries(keys).filter(([, value]) => value !== undefined);
  return { ...sections, model: { ...(sections.model as Config), ...Object.fromEntries(given) } };
}

/** Gives the parameters whose names hold `part` a multiple of the learning rate. */
function withRate(sections: Config, train: Section, part: string, share: number): Config {
  if (share === 1) {
    return sections;
  }
  const optimizer = train.get('optim_g', componentConfig);
  return { ...sections, optim_wrapper: { optimizer, ...rateOf(part, share) } };
}

function rateOf(part: string, share: number): Config {
  return { paramwise_cfg: { custom_keys: { [part]: { lr_mult: share } } } };
}

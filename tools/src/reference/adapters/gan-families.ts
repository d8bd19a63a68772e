import { type AnyModule, Dropout, type Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  components,
  type Conditions,
  type SinGANMultiScaleDiscriminator,
  type SinGANMultiScaleGenerator,
} from '@limpid/gan/networks';
import { gradientPenalty } from '@limpid/losses';
import {
  add,
  interpolate,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
} from '@limpid/ops';

import type { Subject, TensorAdapter } from '../adapter.js';

type Inputs = Record<string, Tensor>;
type Generator = Module<[Tensor2D, Conditions]>;
type Critic = Module<[Tensor4D, Conditions?], Tensor2D>;

/** These are in the cases' `call`, and not among their arguments. */
const SINGAN_NOISE_WEIGHTS = [1, 0.6, 0.56, 0.52, 0.48, 0.44, 0.4, 0.36, 0.32, 0.28, 0.24];
const SINGAN_STAGE = 5;

const registry = new Registry(components);

function network<Network extends AnyModule>(
  type: string,
  run: (module: Network, inputs: Inputs) => ReturnType<Subject['run']>,
  nameEnding?: string,
): TensorAdapter {
  return {
    source: 'open-mmlab/mmagic',
    type,
    nameEnding,
    create({ args }) {
      const config = { type: `mmagic.${type}`, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Network;
      return { module, run: (inputs) => run(module, inputs) };
    },
  };
}

function images(x: Tensor): Tensor4D {
  return toChannelsLast(x as Tensor4D);
}

function conditions({ label }: Partial<Inputs>): Conditions {
  return { labels: label && [...label.dataSync()] };
}

function generate(generator: Generator, inputs: Inputs): Tensor {
  return toChannelsFirst(generator.call(inputs.z as Tensor2D, conditions(inputs)));
}

/** The cases were recorded with dropout switched off. */
function translate(module: Module, { image }: Inputs): Tensor {
  for (const layer of module.namedModules().values()) {
    layer.training &&= !(layer instanceof Dropout);
  }
  return toChannelsFirst(module.call(images(image)));
}

export const ganFamilyAdapters: TensorAdapter[] = [
  network('WGANGPGenerator', generate),
  network<Critic>(
    'WGANGPDiscriminator',
    (critic, { real, fake, alpha }) => ({
      penalty: gradientPenalty(critic, images(real), images(fake), {
        normMode: 'HWC',
        random: alpha,
      }),
    }),
    '_penalty',
  ),
  network<Critic>('WGANGPDiscriminator', (critic, { coarse, fine }) => {
    const size = [fine.shape[2]!, fine.shape[3]!] as const;
    return critic.call(add(interpolate(images(coarse), { size }), images(fine)));
  }),

  network('BigGANGenerator', generate),
  network<Critic>('BigGANDiscriminator', (critic, inputs) =>
    critic.call(images(inputs.image), conditions(inputs)),
  ),

  network<SinGANMultiScaleGenerator>('SinGANMultiScaleGenerator', (generator, inputs) => {
    const noises = Object.keys(inputs).map((_, stage) => images(inputs[`noise${stage}`]));
    return toChannelsFirst(generator.fromNoises(noises, SINGAN_NOISE_WEIGHTS));
  }),
  network<SinGANMultiScaleDiscriminator>('SinGANMultiScaleDiscriminator', (critic, { image }) =>
    toChannelsFirst(critic.blocks[SINGAN_STAGE].call(images(image))),
  ),

  network('UnetGenerator', translate),
  network('ResnetGenerator', translate),
  network('PatchDiscriminator', translate),
];

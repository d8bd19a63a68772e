import { type AnyModule, type Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import {
  components,
  fromBasicSrStyleGan2,
  fromOtherStyleGan2Discriminators,
  type PGGANDiscriminator,
  type PGGANGenerator,
  type StyleBasedGenerator,
  type StyleControls,
  type StyleGAN1Discriminator,
  type StyleGAN2Discriminator,
} from '@limpid/gan/networks';
import { pathLengthPenalty, r1Penalty } from '@limpid/losses';
import {
  add,
  detach,
  interpolate,
  mean,
  type Tensor,
  type Tensor2D,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
  watch,
  withGradients,
} from '@limpid/ops';

import type { Subject, TensorAdapter } from '../adapter.js';

type Inputs = Record<string, Tensor>;
type Outputs = ReturnType<Subject['run']>;

const SOURCES = { basicsr: 'XPixelGroup/BasicSR', mmagic: 'open-mmlab/mmagic' };
const BASICSR_KEYS: Record<string, Subject['keyOf']> = {
  StyleGAN2Generator: fromBasicSrStyleGan2,
  StyleGAN2Discriminator: fromOtherStyleGan2Discriminators,
};
const FADING_IN = { scale: 64, transitionWeight: 0.3 };

const registry = new Registry(components);

/** A case's `call` is prose, so each adapter repeats the arguments that it gives. */
function network<Network extends AnyModule>(
  scopedType: `${keyof typeof SOURCES}.${string}`,
  nameEnding: string,
  run: (network: Network, inputs: Inputs) => Outputs,
): TensorAdapter {
  const [scope, type] = scopedType.split('.') as [keyof typeof SOURCES, string];
  return {
    source: SOURCES[scope],
    type,
    nameEnding,
    create({ args }) {
      const config = { type: scopedType, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Network;
      const keys = scope === 'basicsr' && { keyOf: BASICSR_KEYS[type] };
      return { module, ...keys, run: (inputs) => run(module, inputs) };
    },
  };
}

function image(x: Tensor): Tensor4D {
  return toChannelsLast(x as Tensor4D);
}

function draw(generator: StyleBasedGenerator, z: Tensor, controls: StyleControls): Tensor {
  return toChannelsFirst(generator.call(z as Tensor2D, { layerNoise: 'stored', ...controls }));
}

function mixed({ z2, mean_latent }: Inputs, fromRow: number): StyleControls {
  return { mixing: { noise: z2 as Tensor2D, fromRow }, truncation: 0.7, meanLatent: mean_latent };
}

function pathLength(generator: StyleBasedGenerator, { z, direction }: Inputs): Inputs {
  return withGradients(() => {
    const latents = watch(generator.latents(z as Tensor2D));
    const images = generator.synthesize(latents, { layerNoise: 'stored' });
    const { penalty, meanPathLength, pathLengths } = pathLengthPenalty(images, latents, {
      meanPathLength: 0.1,
      decay: 0.01,
      random: image(detach(direction)),
    });
    return { penalty, path_mean: meanPathLength, path_lengths: pathLengths };
  });
}

function score(discriminator: StyleGAN2Discriminator, inputs: Inputs): Tensor {
  return discriminator.call(image(inputs.image));
}

function r1(discriminator: StyleGAN2Discriminator, inputs: Inputs): Inputs {
  return { penalty: r1Penalty(discriminator, image(inputs.image), { normMode: 'HWC' }) };
}

const styleGan2Adapters = [
  network('mmagic.StyleGAN2Generator', '_path_length', pathLength),
  network('mmagic.StyleGAN2Generator', '_mixing', (generator: StyleBasedGenerator, inputs) => {
    const latent = generator.latents(inputs.z1 as Tensor2D, mixed(inputs, 3));
    const images = generator.synthesize(latent, { layerNoise: 'stored' });
    return { fake_img: toChannelsFirst(images), latent };
  }),
  network('mmagic.StyleGAN2Generator', '_conditional', (generator: StyleBasedGenerator, inputs) =>
    draw(generator, inputs.z, { labelVectors: inputs.label as Tensor2D, truncation: 0.8 }),
  ),
  network('mmagic.StyleGAN2Generator', '', (generator: StyleBasedGenerator, { z, ...maps }) =>
    draw(generator, z, { layerNoise: Object.values(maps).map(image) }),
  ),
  network(
    'basicsr.StyleGAN2Generator',
    '_path_length',
    (generator: StyleBasedGenerator, inputs) => {
      const { path_lengths: lengths, ...rest } = pathLength(generator, inputs);
      return { ...rest, path_length: mean(lengths) };
    },
  ),
  network('basicsr.StyleGAN2Generator', '', (generator: StyleBasedGenerator, inputs) =>
    draw(generator, inputs.z1, mixed(inputs, 5)),
  ),

  network('mmagic.StyleGAN2Discriminator', '_r1', r1),
  network(
    'mmagic.StyleGAN2Discriminator',
    '_256',
    (discriminator: StyleGAN2Discriminator, inputs) => {
      const fine = image(inputs.fine);
      const size = [fine.shape[1], fine.shape[2]] as const;
      return discriminator.call(
        add(interpolate(image(inputs.coarse), { size, mode: 'nearest' }), fine),
      );
    },
  ),
  network(
    'mmagic.StyleGAN2Discriminator',
    '_conditional',
    (discriminator: StyleGAN2Discriminator, inputs) =>
      discriminator.call(image(inputs.image), { labelVectors: inputs.label as Tensor2D }),
  ),
  network('mmagic.StyleGAN2Discriminator', '', score),
  network('basicsr.StyleGAN2Discriminator', '_r1', r1),
  network('basicsr.StyleGAN2Discriminator', '', score),
];

const growingAdapters = [
  network('mmagic.StyleGAN1Generator', '_transition', (generator: StyleBasedGenerator, inputs) =>
    draw(generator, inputs.z1, {
      mixing: { noise: inputs.z2 as Tensor2D, fromRow: 3 },
      growth: { scale: 16, transitionWeight: 0.3 },
    }),
  ),
  network('mmagic.StyleGAN1Generator', '', (generator: StyleBasedGenerator, { z }) =>
    draw(generator, z, {}),
  ),
  network('mmagic.StyleGAN1Discriminator', '', (discriminator: StyleGAN1Discriminator, inputs) =>
    discriminator.call(image(inputs.image), { growth: { scale: 16, transitionWeight: 0.3 } }),
  ),
  network('mmagic.PGGANGenerator', '_unfused', (generator: PGGANGenerator, { z, label }) =>
    toChannelsFirst(generator.call(z as Tensor2D, { labelVectors: label as Tensor2D })),
  ),
  network('mmagic.PGGANDiscriminator', '_classes', (discriminator: PGGANDiscriminator, inputs) =>
    discriminator.classify(image(inputs.image)),
  ),
  network('mmagic.PGGANGenerator', '', (generator: PGGANGenerator, { z }) =>
    toChannelsFirst(generator.call(z as Tensor2D, { growth: FADING_IN })),
  ),
  network('mmagic.PGGANDiscriminator', '', (discriminator: PGGANDiscriminator, inputs) =>
    discriminator.call(image(inputs.image), { growth: FADING_IN }),
  ),
];

function encode(encoding: Module, { x }: Inputs): Tensor {
  return toChannelsFirst(encoding.call(image(x)));
}

export const styleGanAdapters: TensorAdapter[] = [
  ...styleGan2Adapters,
  ...growingAdapters,
  network('mmagic.StyleGAN3Generator', '_t_generator', (generator: StyleBasedGenerator, { z }) =>
    draw(generator, z, { truncation: 0.7 }),
  ),
  network('mmagic.StyleGAN3Generator', '', (generator: StyleBasedGenerator, { z }) =>
    draw(generator, z, {}),
  ),
  network('mmagic.SinusoidalPositionalEmbedding', '', encode),
  network('mmagic.CatersianGrid', '', encode),
];

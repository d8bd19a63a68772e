import { type Module, withoutInitialisation } from '@limpid/core/nn';
import {
  bicubicDownsample,
  codeRateFactor,
  Descent,
  FeatureDistance,
  geocross,
  GEOCROSS_DIVISORS,
  hyperLaplacian,
  ImageDIP,
  jointRateFactor,
  KernelDIP,
  latentRateFactor,
  structuralSimilarity,
} from '@limpid/deblur/optimisation';
import {
  fromRosinalityStyleGan2,
  PulseMapping,
  PulseSynthesis,
  StyleGAN2Generator,
} from '@limpid/gan/networks';
import {
  add,
  dispose,
  mul,
  reshape,
  square,
  sub,
  sum,
  type Tensor,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  toChannelsFirst,
  toChannelsLast,
  variable,
} from '@limpid/ops';

import type {
  Adapter,
  PretrainedAdapter,
  Subject,
  TableAdapter,
  TensorAdapter,
} from '../adapter.js';

const source = 'VinAIResearch/blur-kernel-space-exploring';

type Args = Record<string, number>;

function adapter(type: string, create: (args: Args) => Subject): TensorAdapter {
  return { source, type, create: ({ args }) => withoutInitialisation(() => create(args as Args)) };
}

function image(x: Tensor): Tensor4D {
  return toChannelsLast(x as Tensor4D);
}

function listed(x: Tensor): Tensor {
  return reshape(x, [1]);
}

function prior(module: Module): Subject {
  return { module, run: ({ noise }) => toChannelsFirst(module.call(image(noise))) };
}

const priors = [
  adapter('ImageDIP', (args) => prior(new ImageDIP({ inputNc: args.input_nc }))),
  adapter('KernelDIP', (args) =>
    prior(new KernelDIP({ nf: args.nf, nBlocks: args.n_blocks, kernelDim: args.kernel_dim })),
  ),
];

const perceptual: PretrainedAdapter = {
  source,
  type: 'PerceptualLoss',
  async load(weightsFile, { args }) {
    const distance = await FeatureDistance.load(weightsFile, { weights: args.weights as number[] });
    return {
      run: ({ x, y }) => listed(distance.between(image(x), distance.featuresOf(image(y)))),
      dispose: () => distance.dispose(),
    };
  },
};

const terms = [
  perceptual,
  adapter('HyperLaplacianPenalty', ({ alpha, eps }) => ({
    run: ({ x }) => listed(hyperLaplacian(image(x), { alpha, eps })),
  })),
  adapter('SSIM', (args) => ({
    run: ({ x, error }) =>
      listed(structuralSimilarity(image(x), image(add(x, error)), args.window_size)),
  })),
  adapter('GEOCROSS', () => ({
    run: ({ latent18, latent14, common }) => ({
      stylegan: listed(geocross(add(latent18, common) as Tensor3D, GEOCROSS_DIVISORS[1])),
      stylegan2: listed(geocross(add(latent14, common) as Tensor3D, GEOCROSS_DIVISORS[2])),
    }),
  })),
  adapter('BicubicDownSample', ({ factor }) => ({
    run: ({ x }) => toChannelsFirst(bicubicDownsample(image(x), factor)),
  })),
];

const generators = [
  adapter('G_mapping', () => {
    const module = new PulseMapping();
    return { module, run: ({ z }) => module.call(z as Tensor2D) };
  }),
  adapter('G_synthesis', (args) => {
    const module = new PulseSynthesis({
      dlatentSize: args.dlatent_size,
      numChannels: args.num_channels,
      resolution: args.resolution,
      fmapBase: args.fmap_base,
      fmapDecay: args.fmap_decay,
      fmapMax: args.fmap_max,
    });
    return {
      module,
      run: ({ latent, ...maps }) =>
        toChannelsFirst(module.call(latent as Tensor3D, Object.values(maps).map(image))),
    };
  }),
  adapter('Generator', (args) => {
    const options = {
      outSize: args.size,
      styleChannels: args.style_dim,
      numMlps: args.n_mlp,
      channelMultiplier: args.channel_multiplier,
      blurKernel: args.blur_kernel as unknown as number[],
      lrMlp: args.lr_mlp,
    };
    const module = new StyleGAN2Generator(options, { project: 'basicsr', hasNoiseMaps: true });
    return {
      module,
      keyOf: fromRosinalityStyleGan2,
      run: ({ z, latent, ...maps }) => ({
        w: module.map(z as Tensor2D),
        image: toChannelsFirst(
          module.synthesize(latent as Tensor3D, { layerNoise: Object.values(maps).map(image) }),
        ),
      }),
    };
  }),
];

const spherical = adapter('SphericalOptimizer', (args) => ({
  run({ latent, noise, latentTarget, noiseTarget }) {
    const parameters = [variable(latent), variable(noise)];
    const descent = new Descent([{ parameters, rate: args.lr }], { isSpherical: true });
    // The loss whose gradient is the case's: each parameter less its target.
    const half = (x: Tensor, target: Tensor): Tensor => mul(sum(square(sub(x, target))), 0.5);

    const outputs: Record<string, Tensor> = {};
    for (const step of [1, 2, 3, 4]) {
      descent.step(() => add(half(parameters[0], latentTarget), half(parameters[1], noiseTarget)));
      outputs[`latent${step}`] = parameters[0].clone();
      outputs[`noise${step}`] = parameters[1].clone();
    }
    descent.dispose();
    dispose(parameters);
    return outputs;
  },
}));

/** The rates and lengths are those of the released option files, as the table's `about` says. */
const SCHEDULES: Record<string, (update: number) => number> = {
  generic: (update) => 5e-4 * jointRateFactor(update, 5000),
  kernel: (update) => 5e-4 * codeRateFactor(update, 5000),
  latent: (update) => 0.2 * latentRateFactor(update, 7500, 'linear1cycledrop'),
  latentLinear1cycle: (update) => 0.2 * latentRateFactor(update, 7500, 'linear1cycle'),
};

const schedules: TableAdapter<Record<string, [number, number][]>> = {
  table: 'schedules',
  // The table has nine digits.
  tolerance: { relative: 1e-8, absolute: 0 },
  rows: (table) =>
    Object.entries(SCHEDULES).flatMap(([name, rateAt]) =>
      table[name].map(([update, expected]) => ({
        name: `${name} at ${update}`,
        expected,
        actual: () => rateAt(update),
      })),
    ),
};

export const deblurOptimisationAdapters: Adapter[] = [
  ...priors,
  ...terms,
  ...generators,
  spherical,
  schedules,
];

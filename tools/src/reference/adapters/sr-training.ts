import { type Module, withoutInitialisation } from '@limpid/core/nn';
import { Registry } from '@limpid/core/registry';
import { detach, type Tensor, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';
import { components } from '@limpid/sr/networks';
import {
  blurKernel,
  type BlurKernelOptions,
  diffJpeg,
  filter2d,
  sincKernel,
  unsharpMask,
} from '@limpid/sr/training';

import type { Adapter, ArrayAdapter, PlainArray, TensorAdapter } from '../adapter.js';

const source = 'XPixelGroup/BasicSR';
const registry = new Registry(components);

const PROFILES: Readonly<Record<string, BlurKernelOptions['profile']>> = {
  bivariate_Gaussian: 'gaussian',
  bivariate_generalized_Gaussian: 'generalized',
  bivariate_plateau: 'plateau',
};

type KernelCall = { function: string; isotropic: boolean } & Record<
  'kernel_size' | 'sig_x' | 'sig_y' | 'theta' | 'beta' | 'cutoff' | 'pad_to',
  number
>;

function onImages(images: Tensor, operation: (images: Tensor4D) => Tensor4D): Tensor {
  const result = operation(toChannelsLast(images as Tensor4D));
  return result.shape.length === images.rank ? toChannelsFirst(result) : result;
}

/** A case also records what the call left in some buffers. */
function discriminator(type: string): TensorAdapter {
  return {
    source,
    type,
    create({ args }) {
      const config = { type: `basicsr.${type}`, ...args };
      const module = withoutInitialisation(() => registry.build('network', config)) as Module;
      return {
        module,
        run({ x }) {
          const output = onImages(x, (images) => module.call(images));
          const buffers = [...module.namedBuffers()].map(
            ([key, value]) => [key, detach(value)] as const,
          );
          return { output, ...Object.fromEntries(buffers) };
        },
      };
    },
  };
}

function kernelOf(call: KernelCall): PlainArray {
  const { kernel_size: side, pad_to: padTo, cutoff, beta } = call;
  const ellipse = call.isotropic ? {} : { sigmaY: call.sig_y, angle: call.theta };
  const { shape, data } =
    call.function in PROFILES
      ? blurKernel({ profile: PROFILES[call.function], side, sigmaX: call.sig_x, beta, ...ellipse })
      : sincKernel({ side, padTo, cutoff });
  return { shape: shape.slice(0, 2), data };
}

const kernels: ArrayAdapter = {
  source,
  type: 'blur kernels',
  compute: (_inputs, { args }) =>
    Object.fromEntries(
      Object.entries(args).map(([name, call]) => [name, kernelOf(call as KernelCall)]),
    ),
};

const degradations: TensorAdapter[] = [
  {
    source,
    type: 'filter2D',
    create: () => ({
      run: (inputs) => ({
        per_sample: onImages(inputs.img, (images) => filter2d(images, inputs.kernels)),
        shared: onImages(inputs.img, (images) => filter2d(images, inputs.kernel)),
      }),
    }),
  },
  {
    source,
    type: 'USMSharp',
    create: ({ args }) => ({
      run: ({ img }) => onImages(img, (images) => unsharpMask(images, args)),
    }),
  },
  {
    source,
    type: 'DiffJPEG',
    create: ({ args: { quality, ...options } }) => ({
      run: ({ x }) => onImages(x, (images) => diffJpeg(images, quality as number[], options)),
    }),
  },
];

export const srTrainingAdapters: Adapter[] = [
  discriminator('VGGStyleDiscriminator'),
  discriminator('UNetDiscriminatorSN'),
  kernels,
  ...degradations,
];

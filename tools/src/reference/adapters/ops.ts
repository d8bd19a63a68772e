import * as nn from '@limpid/core/nn';
import * as ops from '@limpid/ops';
import { type Tensor, type Tensor4D, toChannelsFirst, toChannelsLast } from '@limpid/ops';
import { z } from 'zod';

import type { Subject, TensorAdapter } from '../adapter.js';

const TORCH = 'pytorch/pytorch';
const MMCV = 'open-mmlab/mmcv';
const MMAGIC = 'open-mmlab/mmagic';
const BASICSR = 'XPixelGroup/BasicSR';

/** These inputs are images, and so become channels-last. */
const IMAGES = new Set(['x', 'x1', 'x2', 'offset', 'mask']);

type Inputs = Record<string, Tensor4D>;

const number = z.number();
const flag = z.boolean();
const pair = z.tuple([number, number]);
const size = z.union([number, pair]);
const triple = z.union([number, z.tuple([number, number, number])]);
const window = { stride: size, padding: size, dilation: size };
const conv = { ...window, groups: number };
const pool = { kernel_size: size, stride: size, padding: size, ceil_mode: flag };
const warpMode = z.enum(['bilinear', 'nearest']);
const warpEdges = { padding_mode: z.enum(['zeros', 'border', 'reflection']), align_corners: flag };

/** An argument that the schema does not name fails the case, so none can be ignored. */
function adapt<Fields extends z.ZodRawShape>(
  source: string,
  type: string,
  fields: Fields,
  create: (args: z.output<z.ZodObject<Fields>>) => Subject,
): TensorAdapter {
  return { source, type, create: ({ args }) => create(z.strictObject(fields).parse(args)) };
}

function channelsLast(inputs: Record<string, Tensor>): Inputs {
  const entries = Object.entries(inputs);
  return Object.fromEntries(
    entries.map(([name, x]) => [name, (IMAGES.has(name) ? toChannelsLast(x) : x) as Tensor4D]),
  );
}

function onImages(compute: (inputs: Inputs) => Tensor): Subject {
  return { run: (inputs) => toChannelsFirst(compute(channelsLast(inputs))) };
}

/** The layer's buffers are outputs too, as they are after the call. */
function onLayer(module: nn.Layer): Subject {
  return {
    module,
    run: (inputs) => ({
      output: toChannelsFirst(module.call(channelsLast(inputs).x)),
      ...Object.fromEntries([...module.namedBuffers()].map(([key, x]) => [key, ops.detach(x)])),
    }),
  };
}

function warpOptions(
  mode: z.output<typeof warpMode>,
  edges: z.output<z.ZodObject<typeof warpEdges>>,
): ops.WarpOptions {
  return { mode, paddingMode: edges.padding_mode, alignCorners: edges.align_corners };
}

function onBothAxes([before, after]: ops.Pair): ops.Padding {
  return [before, after, before, after];
}

/** The gradient of a score for the image, and the R1 penalty on that gradient. */
function gradientPenalty(logitsOf: (inputs: Inputs) => Tensor): Subject {
  return {
    run: (given) =>
      ops.withGradients(() => {
        const inputs = channelsLast(given);
        const x = ops.watch(inputs.x);
        const [gradient] = ops.gradientsOf(ops.softplus(logitsOf({ ...inputs, x })), [x]);
        const penalty = ops.mean(ops.sum(ops.square(gradient), [1, 2, 3]));
        return { gradient: toChannelsFirst(gradient), penalty };
      }),
  };
}

const convolutions = [
  adapt(TORCH, 'conv2d', conv, (args) =>
    onImages(({ x, weight, bias }) => ops.conv2d(x, weight, { ...args, bias })),
  ),
  adapt(
    TORCH,
    'conv_transpose2d',
    { ...conv, output_padding: size },
    ({ output_padding, ...args }) =>
      onImages(({ x, weight, bias }) =>
        ops.convTranspose2d(x, weight, { ...args, outputPadding: output_padding, bias }),
      ),
  ),
  adapt(
    TORCH,
    'conv3d',
    { stride: triple, padding: triple, dilation: triple, groups: number },
    (args) =>
      onImages(({ x, weight, bias }) =>
        ops.conv3d(x as Tensor as ops.Tensor5D, weight, { ...args, bias }),
      ),
  ),
  ...['deform_conv2d', 'modulated_deform_conv2d'].map((type) =>
    adapt(MMCV, type, { ...conv, deform_groups: number }, ({ deform_groups, ...args }) =>
      onImages(({ x, offset, mask, weight, bias }) =>
        ops.deformConv2d(x, offset, weight, { ...args, deformGroups: deform_groups, mask, bias }),
      ),
    ),
  ),
  adapt(TORCH, 'unfold', { ...window, kernel_size: size }, ({ kernel_size, ...args }) =>
    onImages(({ x }) => {
      const patches = ops.unfold(x, kernel_size, args);
      return ops.reshape(patches, [patches.shape[0], -1, patches.shape[3]]);
    }),
  ),
  adapt(
    MMCV,
    'Correlation',
    {
      max_displacement: number,
      stride: number,
      dilation_patch: number,
      kernel_size: z.literal(1),
      dilation: z.literal(1),
      padding: z.literal(0),
    },
    ({ max_displacement: maxDisplacement, stride, dilation_patch: dilationPatch }) =>
      onImages(({ x1, x2 }) => {
        const costs = ops.correlation(x1, x2, { maxDisplacement, stride, dilationPatch });
        const steps = 2 * maxDisplacement + 1;
        const [batch, height, width] = costs.shape;
        return ops.permute(
          ops.reshape(costs, [batch, height, width, steps, steps]),
          [0, 4, 1, 2, 3],
        );
      }),
  ),
];

const pools = [
  adapt(TORCH, 'max_pool2d', pool, ({ kernel_size, ceil_mode, ...args }) =>
    onImages(({ x }) => ops.maxPool2d(x, kernel_size, { ...args, ceilMode: ceil_mode })),
  ),
  adapt(
    TORCH,
    'avg_pool2d',
    { ...pool, count_include_pad: flag },
    ({ kernel_size, ceil_mode: ceilMode, count_include_pad: countIncludePad, ...args }) =>
      onImages(({ x }) => ops.avgPool2d(x, kernel_size, { ...args, ceilMode, countIncludePad })),
  ),
  adapt(TORCH, 'adaptive_max_pool2d', { output_size: size }, ({ output_size }) =>
    onImages(({ x }) => ops.adaptiveMaxPool2d(x, output_size)),
  ),
  adapt(TORCH, 'adaptive_avg_pool2d', { output_size: size }, ({ output_size }) =>
    onImages(({ x }) => ops.adaptiveAvgPool2d(x, output_size)),
  ),
];

const resamplings = [
  adapt(
    TORCH,
    'pad',
    {
      pad: z.tuple([number, number, number, number]),
      mode: z.enum(['constant', 'reflect', 'replicate', 'circular']),
    },
    ({ pad, mode }) => onImages(({ x }) => ops.pad(x, pad, { mode })),
  ),
  adapt(
    TORCH,
    'interpolate',
    {
      size: size.optional(),
      scale_factor: size.optional(),
      mode: z.enum(['nearest', 'bilinear', 'bicubic', 'area']),
      align_corners: flag.optional(),
    },
    ({ scale_factor: scale, align_corners: alignCorners, ...args }) =>
      onImages(({ x }) =>
        ops.interpolate(x, { ...args, scale, alignCorners } as ops.InterpolateOptions),
      ),
  ),
  adapt(TORCH, 'pixel_shuffle', { upscale_factor: number }, ({ upscale_factor }) =>
    onImages(({ x }) => ops.pixelShuffle(x, upscale_factor)),
  ),
  adapt(TORCH, 'pixel_unshuffle', { downscale_factor: number }, ({ downscale_factor }) =>
    onImages(({ x }) => ops.pixelUnshuffle(x, downscale_factor)),
  ),
  adapt(BASICSR, 'upfirdn2d', { up: size, down: size, pad: pair }, ({ pad, ...args }) =>
    onImages(({ x, kernel }) =>
      ops.upfirdn2d(x, kernel as Tensor as ops.Tensor2D, { ...args, padding: onBothAxes(pad) }),
    ),
  ),
];

const warps = [
  adapt(TORCH, 'grid_sample', { mode: warpMode, ...warpEdges }, (args) =>
    onImages(({ x, grid }) => ops.gridSample(x, grid, warpOptions(args.mode, args))),
  ),
  adapt(BASICSR, 'flow_warp', { interp_mode: warpMode, ...warpEdges }, (args) =>
    onImages(({ x, flow }) => ops.flowWarp(x, flow, warpOptions(args.interp_mode, args))),
  ),
  adapt(
    TORCH,
    'affine_grid',
    { size: z.array(number).length(4), align_corners: flag },
    ({ size: [, , height, width], align_corners: alignCorners }) => ({
      run: ({ theta }) => ops.affineGrid(theta as ops.Tensor3D, [height, width], { alignCorners }),
    }),
  ),
];

const norms = [
  adapt(TORCH, 'BatchNorm2d', { num_features: number, eps: number, momentum: number }, (args) =>
    onLayer(new nn.BatchNorm2d(args.num_features, { epsilon: args.eps, momentum: args.momentum })),
  ),
  adapt(
    TORCH,
    'InstanceNorm2d',
    { num_features: number, eps: number, affine: flag, track_running_stats: flag },
    ({ num_features, eps: epsilon, affine, track_running_stats: trackRunningStats }) =>
      onLayer(new nn.InstanceNorm2d(num_features, { epsilon, affine, trackRunningStats })),
  ),
  adapt(
    TORCH,
    'GroupNorm',
    { num_groups: number, num_channels: number, eps: number, affine: flag },
    ({ num_groups, num_channels, eps: epsilon, affine }) =>
      onLayer(new nn.GroupNorm(num_groups, num_channels, { epsilon, affine })),
  ),
  adapt(
    TORCH,
    'LayerNorm',
    { normalized_shape: z.array(number), eps: number, elementwise_affine: flag },
    ({ normalized_shape, eps: epsilon, elementwise_affine: affine }) => {
      const module = new nn.LayerNorm<Tensor>(normalized_shape, { epsilon, affine });
      return { module, run: ({ x }) => module.call(x) };
    },
  ),
  adapt(
    TORCH,
    'spectral_norm',
    {
      module: z.literal('Conv2d'),
      module_args: z.strictObject({
        in_channels: number,
        out_channels: number,
        kernel_size: size,
        stride: size,
        padding: size,
        bias: flag,
      }),
      n_power_iterations: number,
      eps: number,
    },
    ({ module_args, n_power_iterations: iterations, eps: epsilon }) => {
      const { in_channels, out_channels, kernel_size, ...args } = module_args;
      const options = { ...args, iterations, epsilon };
      return onLayer(new nn.SpectralNormConv2d(in_channels, out_channels, kernel_size, options));
    },
  ),
];

const activations = [
  adapt(TORCH, 'PReLU', { num_parameters: number }, ({ num_parameters }) =>
    onLayer(new nn.PReLU(num_parameters)),
  ),
  adapt(TORCH, 'gelu', { approximate: z.literal('none') }, () => ({ run: ({ x }) => ops.gelu(x) })),
  adapt(TORCH, 'softmax', { dim: number }, ({ dim }) => ({ run: ({ x }) => ops.softmax(x, dim) })),
];

// These cases record small discriminators, which are spelt out in each case's `call`.
const secondOrder = [
  adapt(
    BASICSR,
    'second_order_r1',
    { negative_slope: number, blur_pad: pair },
    ({ negative_slope: slope, blur_pad }) =>
      gradientPenalty(({ x, w1, b1, w2, b2, w3, kernel }) => {
        const blur = kernel as Tensor as ops.Tensor2D;
        let h = ops.conv2d(x, w1, { bias: b1, padding: 1, slope });
        h = ops.upfirdn2d(h, blur, { padding: onBothAxes(blur_pad) });
        h = ops.conv2d(h, w2, { bias: b2, stride: 2, slope });
        return ops.conv2d(ops.upfirdn2d(h, blur, { down: 2, padding: 1 }), w3);
      }),
  ),
  adapt(MMAGIC, 'second_order_grid_sample', { mode: warpMode, ...warpEdges }, (args) =>
    gradientPenalty(({ x, grid, w1, w2 }) => {
      const h = ops.conv2d(x, w1, { padding: 1 });
      return ops.conv2d(ops.gridSample(h, grid, warpOptions(args.mode, args)), w2, { padding: 1 });
    }),
  ),
];

export const opsAdapters: readonly TensorAdapter[] = [
  ...convolutions,
  ...pools,
  ...resamplings,
  ...warps,
  ...norms,
  ...activations,
  ...secondOrder,
];

export {
  detach,
  differentiate,
  type Differentiated,
  gradientsOf,
  watch,
  withGradients,
  withoutGradients,
} from './autograd/differentiate.js';
export {
  BACKEND_NAMES,
  type BackendDescription,
  type BackendName,
  type BackendOptions,
} from './backends/backend.js';
export { BackendError } from './backends/backend-error.js';
export { describeBackend, releaseIdleMemory, useBackend } from './backends/select.js';
export { elu, softmax } from './functional/activations.js';
export { toChannelsFirst, toChannelsLast } from './functional/channel-order.js';
export { conv3d, type Conv3dOptions } from './functional/conv3d.js';
export { correlation, type CorrelationOptions } from './functional/correlation.js';
export { deformConv2d, type DeformConv2dOptions } from './functional/deform-conv.js';
export {
  interpolate,
  type InterpolateOptions,
  type InterpolationMode,
} from './functional/interpolate.js';
export {
  batchNorm,
  groupNorm,
  instanceNorm,
  layerNorm,
  type NormOptions,
  type RunningStatistics,
  type TrackedNormOptions,
} from './functional/normalisation.js';
export {
  type FlowGuidance,
  packedDeformConv2d,
  type PackedDeformConv2dOptions,
} from './functional/packed-deform-conv.js';
export { pad, type Padding, type PaddingMode, type PadOptions } from './functional/pad.js';
export { pixelShuffle, pixelUnshuffle } from './functional/pixel-shuffle.js';
export {
  adaptiveAvgPool2d,
  adaptiveMaxPool2d,
  avgPool2d,
  type AvgPoolOptions,
  maxPool2d,
  type PoolOptions,
} from './functional/pooling.js';
export { flip, roll, split, stack } from './functional/rearrange.js';
export { remembered } from './functional/remembered.js';
export {
  type SingularVectors,
  spectralNorm,
  type SpectralNormOptions,
} from './functional/spectral-norm.js';
export { unfold } from './functional/unfold.js';
export { upfirdn2d, type UpfirdnOptions } from './functional/upfirdn.js';
export { affineGrid, flowWarp, gridSample, type WarpOptions } from './functional/warp.js';
export { correlateWindows, lookUpWindows } from './functional/window-lookup.js';
export { type AdamSettings, type AdamState, adamUpdate } from './primitives/adam.js';
export { add, addScaled, div, lerp, mul, neg, square, sub } from './primitives/arithmetic.js';
export { type AttentionOptions, selfAttention } from './primitives/attention.js';
export type { ConvOptions } from './primitives/conv-geometry.js';
export {
  conv2d,
  type Conv2dOptions,
  convTranspose2d,
  type ConvTranspose2dOptions,
} from './primitives/convolution.js';
export type { Operand } from './primitives/elementwise.js';
export { type GroupedLayer, groupedMlp, type GroupedMlpOptions } from './primitives/grouped-mlp.js';
export {
  broadcastTo,
  concat,
  embed,
  narrow,
  permute,
  reshape,
  slice,
} from './primitives/layout.js';
export {
  abs,
  cos,
  erf,
  exp,
  floor,
  gelu,
  log,
  pow,
  round,
  sigmoid,
  sign,
  sin,
  softplus,
  sqrt,
  tanh,
} from './primitives/math.js';
export { matMul } from './primitives/matmul.js';
export { leakyRelu, relu } from './primitives/rectifiers.js';
export { type Axes, max, mean, min, type ReduceOptions, sum } from './primitives/reduce.js';
export {
  type AxisMap,
  axisMap,
  indexSelect,
  resampleAxis,
  type Tap,
} from './primitives/resample.js';
export { addRows, takeRows } from './primitives/rows.js';
export {
  clamp,
  equal,
  greater,
  greaterEqual,
  maximum,
  minimum,
  where,
} from './primitives/selection.js';
export { Random } from './random/index.js';
export {
  formatShape,
  isSameShape,
  type Pair,
  type Shape,
  sizeOf,
  toPair,
  toTriple,
  type Triple,
} from './shape.js';
export {
  dispose,
  full,
  isTensor,
  isVariable,
  keep,
  liveTensors,
  ones,
  scalar,
  type Scalar,
  tensor,
  type Tensor,
  type Tensor1D,
  type Tensor2D,
  type Tensor3D,
  type Tensor4D,
  type Tensor5D,
  type TensorOf,
  tidy,
  variable,
  type Variable,
  zeros,
} from './tensor.js';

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
export { toChannelsFirst, toChannelsLast } from './functional/channel-order.js';
export {
  interpolate,
  type InterpolateOptions,
  type InterpolationMode,
} from './functional/interpolate.js';
export { pad, type Padding, type PaddingMode, type PadOptions } from './functional/pad.js';
export { pixelShuffle, pixelUnshuffle } from './functional/pixel-shuffle.js';
export { type AdamSettings, type AdamState, adamUpdate } from './primitives/adam.js';
export { add, addScaled, div, lerp, mul, neg, square, sub } from './primitives/arithmetic.js';
export type { ConvOptions } from './primitives/conv-geometry.js';
export {
  conv2d,
  type Conv2dOptions,
  convTranspose2d,
  type ConvTranspose2dOptions,
} from './primitives/convolution.js';
export type { Operand } from './primitives/elementwise.js';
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
export { formatShape, isSameShape, type Pair, type Shape, sizeOf, toPair } from './shape.js';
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

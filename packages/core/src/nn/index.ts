export { Conv2d, type Conv2dLayerOptions, type Features } from './conv2d.js';
export { Conv3d, type Conv3dLayerOptions } from './conv3d.js';
export { ConvTranspose2d, type ConvTranspose2dLayerOptions } from './conv-transpose2d.js';
export {
  DeformConv2d,
  type DeformConv2dLayerOptions,
  ModulatedDeformConv2d,
} from './deform-conv2d.js';
export { DropPath } from './drop-path.js';
export { Dropout } from './dropout.js';
export {
  constant,
  type Initialiser,
  initialValues,
  kaimingNormal,
  type KaimingOptions,
  kaimingUniform,
  normal,
  parameter,
  seedInitialisation,
  truncatedNormal,
  uniform,
  type WeightOptions,
  withInitialisation,
  withoutInitialisation,
  xavierNormal,
  xavierUniform,
} from './initialisers.js';
export { layerRandom, withLayerRandom } from './layer-random.js';
export { Linear } from './linear.js';
export { type AnyModule, buffer, derivedBuffer, isDerived, Module } from './module.js';
export {
  BatchNorm2d,
  GroupNorm,
  InstanceNorm2d,
  LayerNorm,
  Norm,
  type NormLayerOptions,
  type TrackedNormLayerOptions,
} from './norms.js';
export { orthogonal } from './orthogonal.js';
export { LeakyReLU, PReLU, ReLU } from './rectifiers.js';
export { ResidualBlock, type ResidualBlockOptions } from './residual-block.js';
export { chain, type Layer, Sequential } from './sequential.js';
export { SpectralNormConv2d, type SpectralNormConv2dOptions } from './spectral-norm-conv2d.js';
export { Lambda, PixelShuffle } from './stateless.js';

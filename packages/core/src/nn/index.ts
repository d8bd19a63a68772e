export { Conv2d, type Conv2dLayerOptions } from './conv2d.js';
export {
  constant,
  type Initialiser,
  kaimingNormal,
  type KaimingOptions,
  kaimingUniform,
  normal,
  parameter,
  seedInitialisation,
  truncatedNormal,
  uniform,
  withoutInitialisation,
  xavierNormal,
  xavierUniform,
} from './initialisers.js';
export { Linear, type LinearOptions } from './linear.js';
export { type AnyModule, buffer, Module } from './module.js';
export { LeakyReLU, PReLU, ReLU } from './rectifiers.js';
export { chain, type Layer, Sequential } from './sequential.js';

export { architectures } from './architectures/index.js';
export { components } from './components.js';
export type { LayerNoise } from './style/layer-noise.js';
export {
  type Mixing,
  StyleBasedGenerator,
  type StyleControls,
} from './style/style-based-generator.js';
export {
  fromBasicSrStyleGan2,
  fromOtherStyleGan2Discriminators,
  fromRosinalityStyleGan2,
} from './architectures/stylegan2-keys.js';
export { StyleGAN2Discriminator } from './stylegan2/discriminator.js';
export { StyleGAN2Generator } from './stylegan2/generator.js';
export type {
  StyleGAN2DiscriminatorOptions,
  StyleGAN2GeneratorOptions,
} from './stylegan2/options.js';
export type { Conditions } from './generator.js';
export { BigGANDiscriminator } from './biggan/discriminator.js';
export { BigGANGenerator } from './biggan/generator.js';
export { SinGANMultiScaleDiscriminator } from './singan/discriminator.js';
export { SinGANMultiScaleGenerator } from './singan/generator.js';
export { readSamplingData, type SamplingData } from './singan/sampling-data.js';
export { DomainGenerators } from './translation/domain-generators.js';
export { PatchDiscriminator } from './translation/patch-discriminator.js';
export { ResnetGenerator } from './translation/resnet-generator.js';
export { UnetGenerator } from './translation/unet-generator.js';
export { WGANGPDiscriminator } from './wgan-gp/discriminator.js';
export { WGANGPGenerator } from './wgan-gp/generator.js';
export { type StyleGAN3Controls, StyleGAN3Generator } from './stylegan3/generator.js';
export type { StyleGAN3GeneratorOptions } from './stylegan3/options.js';
export { StyleGAN1Discriminator } from './stylegan1/discriminator.js';
export { StyleGAN1Generator } from './stylegan1/generator.js';
export type {
  StyleGAN1DiscriminatorOptions,
  StyleGAN1GeneratorOptions,
} from './stylegan1/options.js';
export { PGGANDiscriminator } from './pggan/discriminator.js';
export { PGGANGenerator } from './pggan/generator.js';
export type { PGGANDiscriminatorOptions, PGGANGeneratorOptions } from './pggan/options.js';
export {
  CartesianGrid,
  SinusoidalPositionalEmbedding,
  type SinusoidalPositionalEmbeddingOptions,
} from './positional/encodings.js';
export { PulseMapping } from './pulse/mapping.js';
export { PulseSynthesis, type PulseSynthesisOptions } from './pulse/synthesis.js';

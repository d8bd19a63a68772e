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
} from './architectures/stylegan2-keys.js';
export { StyleGAN2Discriminator } from './stylegan2/discriminator.js';
export { StyleGAN2Generator } from './stylegan2/generator.js';
export type {
  StyleGAN2DiscriminatorOptions,
  StyleGAN2GeneratorOptions,
} from './stylegan2/options.js';

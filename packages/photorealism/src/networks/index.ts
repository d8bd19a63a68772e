export { architectures } from './architectures.js';
export { components } from './components.js';
export type { DiscriminatorEnsemble } from './discriminator.js';
export { replicatingVgg, TAPS } from './feature-maps.js';
export { FilterBank } from './filter-bank.js';
export { GBufferEncoder, type GBufferEncoderOptions } from './gbuffer-encoder.js';
export type { Generator } from './generator.js';
export { Modulation, type ModulationOptions } from './modulation.js';

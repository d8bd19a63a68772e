export { type RenderedScene, renderScene, SAMPLE_GBUFFERS, type SceneOptions } from './render.js';
export { type SampleOptions, writeSample } from './write-sample.js';

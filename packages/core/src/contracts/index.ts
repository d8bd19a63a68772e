import './kinds.js';

export type { Batch, DataPreprocessor } from './batch.js';
export {
  arrayOf,
  type DataSample,
  nameOf,
  type PixelArray,
  type SampleMeta,
  whiteLevel,
} from './data-sample.js';
export type { GenerativeScoring, SampleSource, Subject, Tally } from './generative-scoring.js';
export type { Loss } from './loss.js';
export type { Metric } from './metric.js';

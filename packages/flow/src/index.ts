export type { Progress } from '@limpid/core/inference';
export { LimpidError } from '@limpid/fileio/base';
export { type FlowField, readFlow, writeFlow } from '@limpid/fileio/flow';
export { Image, type ImageSource, readImage } from '@limpid/fileio/image';

export {
  createFlowEstimator,
  type EstimatedFlow,
  type EstimateFlowOptions,
  type FlowEstimator,
  type FlowEstimatorOptions,
} from './estimator.js';
export {
  colourWheel,
  type FlowScores,
  renderFlow,
  type RenderOptions,
  scoreFlow,
} from './field/index.js';
export type { Flow, SaveFlowOptions } from './inference/flow.js';

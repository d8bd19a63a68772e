export { Evaluator, type Scores } from '../evaluation/evaluator.js';
export type { EvaluationIteration, Hook, Priority, TrainIteration } from '../hooks/hook.js';
export type {
  ImageRecord,
  LoggedRun,
  Mode,
  Outcome,
  ScalarRecord,
  VisBackend,
} from '../visualization/vis-backend.js';
export type { Visualizer } from '../visualization/visualizer.js';
export { evaluate } from './evaluate.js';
export { EvaluationLoop } from './evaluation-loop.js';
export type { MessageHub } from './message-hub.js';
export { type NetworkSource, networkSource } from './network-source.js';
export { oneOrMore } from './one-or-more.js';
export type { ConfigSource, RunOptions } from './run-config.js';
export type { Runner } from './runner.js';
export { train, type TrainOptions, type TrainResult } from './train.js';
export { TrainLoop, type TrainLoopOptions } from './train-loop.js';
export {
  type Preparation,
  type SampleRequest,
  type StartingWeights,
  type TrainedNetwork,
  Trainer,
  type TrainStep,
} from './trainer.js';
export type { TrainingRunner } from './training-runner.js';

export {
  averagedModelRule,
  type AveragingRule,
  COPY,
  decayRule,
  hookRule,
  rampUpRule,
  type Shares,
} from './averaging-rules.js';
export { components } from './components.js';
export { buildOptimWrapper, type OptimConstructor, type OptimContext } from './constructors.js';
export { OptimWrapper } from './optim-wrapper.js';
export { OptimWrapperDict } from './optim-wrapper-dict.js';
export type { Optimizer } from './optimizer.js';
export type { ParameterGroup } from './parameter-group.js';
export type { RunLength, Scheduler, SchedulerFactory } from './schedulers/scheduler.js';
export { buildSchedulers, type SchedulerSet } from './schedulers/scheduler-set.js';
export { nestStates, stateWithin, type TrainingState } from './training-state.js';
export { WeightAverage } from './weight-average.js';
export type { OptimWrapperFactory } from './wrapper-components.js';

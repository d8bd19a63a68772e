export { dialects } from '../dialects/index.js';
export { zoo } from '../zoo.js';
export { components } from './components.js';
export type { FlowLoss, OcclusionLoss } from './losses/flow-loss.js';
export { defineFlowTrainer } from './trainers/define-trainer.js';
export type { FlowTrainer } from './trainers/flow-trainer.js';
export { Footage, type FootageOptions, footageOptions } from './synthetic/footage.js';

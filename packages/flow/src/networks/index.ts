export {
  type EstimateOptions,
  type FlowEstimate,
  FlowNetwork,
  type InputConvention,
  type Predictions,
  type Pyramid,
} from './flow-network.js';

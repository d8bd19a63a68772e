export { toFlowArray, toFlowField } from './arrays.js';
export {
  colourWheel,
  flowColours,
  longestVector,
  renderFlow,
  type RenderOptions,
} from './colours.js';
export { type FlowScores, scoreFlow } from './scores.js';
export {
  enlargeFrame,
  planSizing,
  restoreFlow,
  restoreMap,
  type Sizing,
  type SizingRule,
} from './sizing.js';

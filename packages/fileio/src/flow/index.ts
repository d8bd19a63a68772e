export { checkFlowField, type FlowField } from './field.js';
export {
  type FlowFormat,
  flowFormatOfName,
  readFlow,
  type ReadFlowOptions,
  writeFlow,
  type WriteFlowOptions,
} from './files.js';

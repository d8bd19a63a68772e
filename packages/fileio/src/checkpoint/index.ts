export {
  type DType,
  type StoredTensor,
  toFloat32,
  type TypedArray,
} from '../serialization/stored-tensor.js';
export type { Checkpoint, Metadata } from './checkpoint.js';
export {
  encodeSafetensors,
  readCheckpoint,
  type ReadCheckpointOptions,
  writeCheckpoint,
  type WriteCheckpointOptions,
  writeSafetensors,
} from './files.js';

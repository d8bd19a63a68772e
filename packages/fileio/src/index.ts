// The everyday calls. Each area's own entry point has the rest, and loads faster.
export { LimpidError, writeFileAtomic } from './base/index.js';
export { readCheckpoint, type StoredTensor, writeCheckpoint } from './checkpoint/index.js';
export { Image, readImage } from './image/index.js';
export {
  dictFromFile,
  dump,
  dumps,
  listFromFile,
  load,
  loads,
  registerHandler,
} from './serialization/index.js';
export {
  exists,
  listFiles,
  readBytes,
  readText,
  registerBackend,
  remove,
  writeBytes,
} from './storage/index.js';

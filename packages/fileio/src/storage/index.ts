export type { BackendArgs, BackendDefinition, StorageBackend } from './backend.js';
export {
  exists,
  listFiles,
  type ListOptions,
  readBytes,
  readText,
  remove,
  writeBytes,
} from './operations.js';
export { backendFor, registerBackend } from './selection.js';
export { joinUri, schemeOf } from './uri.js';

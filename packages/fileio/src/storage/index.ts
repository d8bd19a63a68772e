export type { BackendArgs, BackendDefinition, StorageBackend } from './backend.js';
export { download, type DownloadOptions } from './download.js';
export type { DownloadProgress } from './http-transfer.js';
export { type ImageGroup, listImageGroups } from './image-groups.js';
export { createLmdb, type CreateLmdbOptions, writeLmdb } from './lmdb/create.js';
export { lmdbKeys } from './lmdb/keys.js';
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
export { listImages, probeStoredImage, readStoredImage } from './stored-images.js';
export { readTfRecordImages } from './tfrecord-images.js';
export { joinUri, schemeOf } from './uri.js';

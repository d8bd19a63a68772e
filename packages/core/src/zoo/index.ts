export { defaultCache, localPath } from './cache.js';
export type { ZooEntry } from './entry.js';
export { resolveModel, type ResolveOptions } from './resolve-model.js';

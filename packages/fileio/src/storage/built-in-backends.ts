import type { BackendDefinition } from './backend.js';
import { disk } from './disk.js';
import { createHttpBackend } from './http.js';
import { createLmdbBackend } from './lmdb/backend.js';

/** Those that need a client load it on first use. */
export const BUILT_IN_BACKENDS: Readonly<Record<string, BackendDefinition>> = {
  disk: { schemes: ['file'], create: () => disk },
  http: {
    schemes: ['http', 'https'],
    options: ['headers', 'timeout', 'retries'],
    create: createHttpBackend,
  },
  s3: {
    schemes: ['s3', 'petrel'],
    options: ['endpoint_url', 'region', 'path_mapping', 'timeout', 'retries'],
    unusedOptions: ['enable_mc'],
    create: async (options) => (await import('./s3.js')).createS3Backend(options),
  },
  memcached: {
    schemes: ['memcached'],
    options: ['server_list_cfg', 'timeout'],
    unusedOptions: ['client_cfg', 'sys_path'],
    create: async (options) => (await import('./memcached.js')).createMemcachedBackend(options),
  },
  lmdb: {
    options: ['db_path'],
    unusedOptions: ['readonly', 'lock', 'readahead'],
    create: createLmdbBackend,
  },
};

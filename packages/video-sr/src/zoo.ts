import type { ZooEntry } from '@limpid/core/zoo';

export const zoo: readonly ZooEntry[] = [];

import type { ZooEntry } from '@limpid/core/zoo';

import { familyZoo } from './family-zoo.js';

export const zoo: readonly ZooEntry[] = [...familyZoo];

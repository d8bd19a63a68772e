import type { ZooEntry } from '@limpid/core/zoo';
import { zoo as flowModels } from '@limpid/flow/training';
import { zoo as imageModels } from '@limpid/sr/training';

import { zoo as videoModels } from '../zoo.js';

/** The models that a config may name. A video network's parts start from flow and image models. */
export const zoo: readonly ZooEntry[] = [...videoModels, ...flowModels, ...imageModels];

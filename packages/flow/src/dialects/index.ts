import type { TaskDialects } from '@limpid/engine/config';

import { components as networks } from '../networks/components.js';
import { flowEstimator } from './mmflow.js';
import { translatePipeline } from './pipelines.js';

function forEachModel<Translation>(translation: Translation): Record<string, Translation> {
  return Object.fromEntries(networks.map(({ name }) => [name, translation]));
}

export const dialects: TaskDialects = {
  mmcvModels: forEachModel(flowEstimator),
  mmcvPipelines: forEachModel(translatePipeline),
};

import { type Component, importModule, isRecord } from '@limpid/core/registry';

import type { Config } from './config-tree.js';
import type { TaskDialects } from './dialects/task-dialects.js';

interface TrainingModule {
  readonly components?: readonly Component[];
  readonly dialects?: TaskDialects;
}

/**
 * Of the tasks' training modules, the first that knows a config's model, or all of them if none
 * does. So a run does not wait for other tasks' code, and their type names cannot clash with its own.
 */
export async function chooseTask(tasks: readonly string[], config: Config): Promise<string[]> {
  const type = modelTypeOf(config);
  if (typeof type === 'string') {
    for (const task of tasks) {
      if (modelsOf((await importModule(task)) as TrainingModule).includes(type)) {
        return [task];
      }
    }
  }
  return [...tasks];
}

/** BasicSR names it in `model_type`, and EDVR in `model` itself. */
function modelTypeOf({ model, model_type: basicSrType }: Config): unknown {
  return basicSrType ?? (isRecord(model) ? model.type : model);
}

function modelsOf({ components = [], dialects = {} }: TrainingModule): string[] {
  const { basicsrModels, edvrModels, mmcvModels } = dialects;
  const built = components
    .filter(({ kind }) => kind === 'model')
    .flatMap(({ scope, name, aliases = [] }) =>
      [name, ...aliases].flatMap((each) => [each, `${scope}.${each}`]),
    );
  return [...built, ...Object.keys({ ...basicsrModels, ...edvrModels, ...mmcvModels })];
}

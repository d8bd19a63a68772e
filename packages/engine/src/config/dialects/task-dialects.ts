import type { ComponentConfig, ConfigPlace } from '@limpid/core/registry';

import type { Config } from '../config-tree.js';
import type { Section } from './section.js';

/** Translations by upstream's name for the thing. Each reads what it needs from a section. */
export type Translations = Readonly<Record<string, (section: Section) => Config>>;

export type PipelineTranslation = (
  steps: readonly ComponentConfig[],
  place: ConfigPlace,
) => ComponentConfig[];

/** The option files of one research project, which share no layout with those of any other. */
export interface ProjectDialect {
  /** Is asked of each file that is in no other dialect and whose `model` is not a mapping. */
  recognises(config: Config): boolean;
  /** Gives the whole config. */
  translate(root: Section): Config;
}

/**
 * A task's part of the dialects, which its training module exports as `dialects`. The engine
 * translates loops, loaders, optimizers, schedules and logs, and knows no model or dataset.
 *
 * A model's translation is given the whole file, and returns top-level sections: `model`, and any
 * other that it knows better than the engine. A dataset's is given the dataset, and returns it.
 */
export interface TaskDialects {
  /** By `model_type`. A dataset with no translation keeps its keys. */
  readonly basicsrModels?: Translations;
  readonly basicsrDatasets?: Translations;
  /** By `model`, and by a dataset's `mode`. */
  readonly edvrModels?: Translations;
  readonly edvrDatasets?: Translations;
  /** By `type`, in OpenMMLab 0.x. A type with no translation keeps its keys. */
  readonly mmcvModels?: Translations;
  readonly mmcvDatasets?: Translations;
  /** By the model's `type`, for a project whose steps mean the same in every dataset. */
  readonly mmcvPipelines?: Readonly<Record<string, PipelineTranslation>>;
  readonly projects?: readonly ProjectDialect[];
}

export type Dialects = Required<TaskDialects>;

export async function loadDialects(modules: readonly string[]): Promise<Dialects> {
  const exported = await Promise.all(
    modules.map((module) => import(module) as Promise<{ dialects?: TaskDialects }>),
  );
  const gather = <Table extends Exclude<keyof Dialects, 'projects'>>(
    table: Table,
  ): Dialects[Table] =>
    Object.assign({}, ...exported.map(({ dialects }) => dialects?.[table])) as Dialects[Table];

  return {
    basicsrModels: gather('basicsrModels'),
    basicsrDatasets: gather('basicsrDatasets'),
    edvrModels: gather('edvrModels'),
    edvrDatasets: gather('edvrDatasets'),
    mmcvModels: gather('mmcvModels'),
    mmcvDatasets: gather('mmcvDatasets'),
    mmcvPipelines: gather('mmcvPipelines'),
    projects: exported.flatMap(({ dialects }) => dialects?.projects ?? []),
  };
}

export function translationOf<Translation>(
  table: Readonly<Record<string, Translation>>,
  name: string,
): Translation | undefined {
  return Object.hasOwn(table, name) ? table[name] : undefined;
}

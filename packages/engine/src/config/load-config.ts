import { isRecord } from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';

import { chooseTask } from './choose-task.js';
import { type Config, toPlainConfig } from './config-tree.js';
import { resolveCustomImports } from './custom-imports.js';
import { type BasicSrFlags, completeOptions } from './dialects/basicsr-options.js';
import { isBasicSr, translateBasicSr } from './dialects/basicsr.js';
import { completeEdvrOptions, isEdvr, translateEdvr } from './dialects/edvr.js';
import { forceOptions } from './dialects/force-yml.js';
import { isMmcv, translateMmcv } from './dialects/mmcv.js';
import { Section } from './dialects/section.js';
import { type Dialects, loadDialects, type ProjectDialect } from './dialects/task-dialects.js';
import { readWithBases } from './inheritance.js';
import { applyOverrides, parseOverride } from './overrides.js';
import { WorkBudget } from './work-budget.js';

export type Dialect = 'mmengine' | 'mmcv' | 'basicsr' | 'edvr' | 'project';

export interface LoadConfigOptions {
  /** As `--cfg-options` takes them: `train_cfg.max_iters=1000`. */
  readonly overrides?: readonly string[];
  /** As BasicSR's `--force_yml` takes them: `train:total_iter=1000`. */
  readonly forceYml?: readonly string[];
  /** BasicSR's debug mode. */
  readonly debug?: boolean;
  /** Leaves the dialect untranslated, and `custom_imports` as written. */
  readonly raw?: boolean;
  /** The URLs of the tasks' training modules. They are imported only to translate a dialect. */
  readonly modules?: readonly string[];
  /** More of them, of which only the one that knows the config's model is used. */
  readonly tasks?: readonly string[];
}

export interface LoadedConfig {
  readonly config: Config;
  readonly dialect: Dialect;
  /** The paths of the file's keys that the translation had no use for. */
  readonly unusedKeys: readonly string[];
  /** Top-level keys that a Python file works out other values from, and that so have a use. */
  readonly variables: readonly string[];
}

/**
 * Reads a YAML, JSON or Python config with its bases, and translates it into MMEngine's keys.
 *
 * ```ts
 * const { config } = await loadConfig('mine.yaml', { overrides: ['train_cfg.max_iters=1000'] });
 * ```
 */
export async function loadConfig(
  path: string,
  options: LoadConfigOptions = {},
): Promise<LoadedConfig> {
  const { raw = false, debug = false, forceYml = [], modules = [], tasks = [] } = options;
  const overrides = (options.overrides ?? []).map(parseOverride);

  const stated = await readWithBases(path, raw ? undefined : resolveCustomImports);
  const written = await forceOptions(stated.config, forceYml);
  // An override comes too late to change what was worked out from a variable.
  const variables = stated.variables.filter((name) =>
    overrides.every(({ keys }) => keys[0] !== name),
  );
  const family = dialectOf(written);
  const project =
    family === 'mmengine' && !raw ? await findProject(written, [...tasks, ...modules]) : undefined;
  const dialect = project ? 'project' : family;
  if (debug && (raw || (dialect !== 'basicsr' && dialect !== 'edvr'))) {
    throw new LimpidError(
      `${path}: --debug applies to a BasicSR or EDVR option file, as it is translated.`,
    );
  }
  const translator = project ?? family;
  if (raw || translator === 'mmengine') {
    return { config: applyOverrides(written, overrides), dialect, unusedKeys: [], variables };
  }

  // An override may use the file's own keys, or those that the file is translated into.
  const early = overrides.filter(({ keys }) => Object.hasOwn(written, keys[0]));
  const late = overrides.filter((override) => !early.includes(override));

  const original = applyOverrides(written, early);
  const { root, translate } = prepare(translator, original, path, debug);
  const needed = project ? [] : [...(await chooseTask(tasks, original)), ...modules];
  const translated = translate(root, await loadDialects(needed));
  // Translations reuse sections, and an edit to one must not show in another.
  const config = toPlainConfig(translated, new WorkBudget());
  return {
    config: applyOverrides(config, late),
    dialect,
    unusedKeys: root.unusedKeys(),
    variables,
  };
}

/** Reads a BasicSR option file as its `parse_options` does in one process, without translating. */
export async function loadBasicSrOptions(
  path: string,
  { forceYml = [], ...flags }: BasicSrFlags & Pick<LoadConfigOptions, 'forceYml'> = {},
): Promise<Config> {
  const { config } = await readWithBases(path);
  return completeOptions(await forceOptions(config, forceYml), flags, { source: path });
}

/** A config of Limpid's own has a `model`, so it never waits for the tasks' code to load here. */
async function findProject(
  config: Config,
  modules: readonly string[],
): Promise<ProjectDialect | undefined> {
  for (const module of isRecord(config.model) ? [] : modules) {
    const found = (await loadDialects([module])).projects.find((each) => each.recognises(config));
    if (found) {
      return found;
    }
  }
  return undefined;
}

function dialectOf(config: Config): Exclude<Dialect, 'project'> {
  if (isBasicSr(config)) {
    return 'basicsr';
  }
  if (isEdvr(config)) {
    return 'edvr';
  }
  return isMmcv(config) ? 'mmcv' : 'mmengine';
}

function prepare(
  dialect: Exclude<Dialect, 'mmengine' | 'project'> | ProjectDialect,
  config: Config,
  source: string,
  debug: boolean,
): { root: Section; translate: (root: Section, dialects: Dialects) => Config } {
  const place = { source };
  switch (dialect) {
    case 'basicsr':
      return {
        root: new Section(completeOptions(config, { debug }, place), place),
        translate: translateBasicSr,
      };
    case 'edvr':
      return {
        root: new Section(completeEdvrOptions(config, debug), place),
        translate: translateEdvr,
      };
    case 'mmcv':
      return { root: new Section(config, place), translate: translateMmcv };
    default:
      return { root: new Section(config, place), translate: (root) => dialect.translate(root) };
  }
}

import { createHash } from 'node:crypto';
import { join, parse } from 'node:path';

import { printNotice } from '@limpid/core/command-kit';
import {
  type BuildOptions,
  type Component,
  type Kind,
  loadComponents,
  placeWithin,
  type Product,
  Registry,
  unusedPaths,
} from '@limpid/core/registry';
import { LimpidError } from '@limpid/fileio/base';
import { schemeOf } from '@limpid/fileio/storage';
import type { BackendName } from '@limpid/ops';

import { chooseTask, loadConfig } from '../config/index.js';
import type { Hook } from '../hooks/hook.js';
import { engineComponents } from './components.js';
import { jsonText } from './json-text.js';
import { parseRunSettings, type RunSettings } from './run-settings.js';

const DIGEST_LENGTH = 12;

/** A config file's path, or a config as an object with MMEngine's keys. */
export type ConfigSource = string | Readonly<Record<string, unknown>>;

export interface RunOptions {
  /** Modules that export `components`, such as `import.meta.resolve('@limpid/sr/training')`. */
  readonly modules?: readonly string[];
  /** Such modules to choose among: only the one that knows the config's model is used. */
  readonly tasks?: readonly string[];
  /** More components. Loader threads cannot see them, so their datasets need `num_workers: 0`. */
  readonly components?: readonly Component[];
  /** Hooks to call as well as the config's. */
  readonly hooks?: readonly Hook[];
  /** Changes to a config file, as `--cfg-options`, `--force_yml` and `--debug` make them. */
  readonly overrides?: readonly string[];
  readonly forceYml?: readonly string[];
  readonly debug?: boolean;
  /** In place of the config's `work_dir` and `randomness.seed`. */
  readonly workDir?: string;
  readonly seed?: number;
  readonly backend?: BackendName | 'auto';
  readonly threads?: number;
  /** Whether to show progress on standard error. */
  readonly progress?: boolean;
  /** Gets each line meant for the user. By default they go to standard error. */
  readonly onNotice?: (message: string) => void;
  readonly signal?: AbortSignal;
}

interface Loaded {
  readonly config: Readonly<Record<string, unknown>>;
  readonly unusedKeys: readonly string[];
  readonly variables?: readonly string[];
}

/** A config whose top level has been checked, with the registry that builds its sections. */
export class RunConfig {
  readonly settings: RunSettings;
  readonly name: string;
  readonly workDir: string;
  readonly modules: readonly string[];
  readonly registry: Registry;
  readonly notify: (message: string) => void;

  private readonly written: Loaded['config'];
  private readonly source: string | undefined;
  private readonly unusedKeys: Set<string>;

  static async open(given: ConfigSource, options: RunOptions): Promise<RunConfig> {
    const source = typeof given === 'string' ? given : undefined;
    const { config, unusedKeys, variables } = await load(given, options);
    const { settings, unusedKeys: strays } = parseRunSettings(config, { source }, variables);

    const modules = [
      ...(await chooseTask(options.tasks ?? [], config)),
      ...(options.modules ?? []),
      ...(settings.customImports?.imports ?? []),
    ];
    const components = [
      ...engineComponents,
      ...(await loadComponents(modules)),
      ...(options.components ?? []),
    ];
    const found = {
      config,
      unusedKeys: [...unusedKeys, ...strays],
      source,
      settings,
      modules,
      components,
    };
    return new RunConfig(found, options);
  }

  private constructor(
    found: Loaded & {
      source?: string;
      settings: RunSettings;
      modules: string[];
      components: Component[];
    },
    options: RunOptions,
  ) {
    const { source, settings } = found;
    const fileName = source === undefined ? 'run' : parse(source).name;
    this.settings = settings;
    this.name = settings.experimentName ?? fileName;
    this.workDir = options.workDir ?? settings.workDir ?? join('work_dirs', fileName);
    this.modules = found.modules;
    this.registry = new Registry(found.components);
    this.notify = options.onNotice ?? printNotice;
    this.written = found.config;
    this.source = source;
    this.unusedKeys = new Set(found.unusedKeys);

    if (schemeOf(this.workDir) !== undefined) {
      throw new LimpidError(
        `the work dir ${this.workDir} must be a folder on disk. To store checkpoints there, set default_hooks.checkpoint.out_dir.`,
      );
    }
  }

  /** Where a section stands, in the form that builders take. */
  at(...keys: (string | number)[]): BuildOptions & { registry: Registry } {
    const { source, registry, settings } = this;
    return placeWithin({ source, registry, defaultScope: settings.defaultScope }, ...keys);
  }

  /** Builds a component, and notes those of its options that have no effect. */
  build<K extends Kind>(
    kind: K,
    section: unknown,
    place: BuildOptions,
  ): { product: Product<K>; name: string } {
    const { component, options } = this.registry.resolve(kind, section, place);
    unusedPaths(options, place).forEach((path) => this.noteUnused(path));
    return { product: this.registry.build(kind, section, place), name: component.name };
  }

  noteUnused(path: string): void {
    this.unusedKeys.add(path);
  }

  reportUnused(): void {
    if (this.unusedKeys.size > 0) {
      this.notify(`Not used: ${[...this.unusedKeys].join(', ')}.`);
    }
  }

  /** The config with what the command line and the defaults decided, so that it repeats the run. */
  resolved(seed: number): Record<string, unknown> {
    const randomness = { ...(this.written.randomness as object | undefined), seed };
    return { ...this.written, work_dir: this.workDir, randomness };
  }

  digests(): Record<string, string> {
    const entries = Object.entries(this.written).map(([key, section]) => {
      const digest = createHash('sha256')
        .update(jsonText(section ?? null))
        .digest('hex');
      return [key, digest.slice(0, DIGEST_LENGTH)] as const;
    });
    return Object.fromEntries(entries);
  }
}

async function load(
  given: ConfigSource,
  { overrides, forceYml, debug, modules, tasks }: RunOptions,
): Promise<Loaded> {
  if (typeof given === 'string') {
    return loadConfig(given, { overrides, forceYml, debug, modules, tasks });
  }
  if (overrides?.length || forceYml?.length || debug) {
    throw new LimpidError(
      'overrides, forceYml and debug apply to config files. Change the object itself.',
    );
  }
  return { config: given, unusedKeys: [] };
}

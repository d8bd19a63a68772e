/** Builds what watches a run: its hooks, and the visualizer with its backends. */
import { type BuildOptions, ConfigError, parseOptions } from '@limpid/core/registry';
import { didYouMean } from '@limpid/fileio/base';
import { z } from 'zod';

import { buildPainter } from '../data/index.js';
import { PRIORITIES, type Priority } from '../hooks/hook.js';
import { type HookEntry, HookSet } from '../hooks/hook-set.js';
import { ProgressHook } from '../hooks/progress-hook.js';
import type { VisBackend } from '../visualization/vis-backend.js';
import { Visualizer } from '../visualization/visualizer.js';
import type { RunConfig, RunOptions } from './run-config.js';

const DEFAULT_HOOKS: Readonly<Record<string, string>> = {
  timer: 'mmengine.IterTimerHook',
  logger: 'mmengine.LoggerHook',
  param_scheduler: 'mmengine.ParamSchedulerHook',
  checkpoint: 'mmengine.CheckpointHook',
};
const LOCAL_BACKEND = 'LocalVisBackend';

/** The runner and the samplers do the work of these themselves, or it concerns GPUs alone. */
const NEEDLESS_HOOKS = [
  'RuntimeInfoHook',
  'DistSamplerSeedHook',
  'SyncBuffersHook',
  'EmptyCacheHook',
];

const levels = Object.keys(PRIORITIES) as (keyof typeof PRIORITIES)[];
const hookSection = z.looseObject({
  type: z.string(),
  priority: z.union([z.enum(levels), z.int().min(0).max(100)]).optional(),
});

export function buildHooks(config: RunConfig, { hooks = [], progress }: RunOptions): HookSet {
  const entries = new Map<string, HookEntry>();
  const add = (name: string, hook: HookEntry['hook'], priority?: Priority): void => {
    const key = unusedKey(name, entries);
    entries.set(key, { key, hook, priority });
  };

  for (const [section, place] of hookSections(config)) {
    const { priority, ...rest } = parseOptions(hookSection, section, place);
    if (NEEDLESS_HOOKS.includes(rest.type)) {
      config.noteUnused(`${place.path} (${rest.type})`);
    } else {
      const { name, product } = config.build('hook', rest, place);
      add(name, product, priority);
    }
  }

  hooks.forEach((hook) => add('hook', hook));
  if (progress) {
    add('progress', new ProgressHook());
  }
  return new HookSet([...entries.values()]);
}

export function buildVisualizer(config: RunConfig): Visualizer {
  const options = config.settings.visualizer;
  const backends = new Map<string, VisBackend>();

  for (const [index, section] of options.visBackends.entries()) {
    const { name, product } = config.build(
      'vis_backend',
      section,
      config.at('visualizer', 'vis_backends', index),
    );
    if (name !== LOCAL_BACKEND) {
      backends.set(unusedKey(name, backends), product);
    }
  }

  // Every run keeps its own log, whatever else it reports to.
  const local = config.registry.build('vis_backend', { type: `mmengine.${LOCAL_BACKEND}` });
  return new Visualizer(
    new Map([[LOCAL_BACKEND, local], ...backends]),
    options,
    buildPainter(config.registry),
  );
}

/** A default hook's section needs no `type`, and `null` removes the hook. */
function hookSections(config: RunConfig): [unknown, BuildOptions][] {
  const { defaultHooks, customHooks } = config.settings;
  const sections: [unknown, BuildOptions][] = [];

  for (const slot of Object.keys({ ...DEFAULT_HOOKS, ...defaultHooks })) {
    const given = defaultHooks[slot];
    const place = config.at('default_hooks', slot);
    if (!(slot in DEFAULT_HOOKS) && given?.type === undefined && given !== null) {
      throw new ConfigError(place, `needs a type.${didYouMean(slot, Object.keys(DEFAULT_HOOKS))}`);
    }

    if (slot === 'param_scheduler' && given?.type === 'ReduceLRSchedulerHook') {
      // In MMagic this hook takes the usual one's place and work. Here it only adds to that work.
      sections.push([{ type: DEFAULT_HOOKS[slot] }, place], [given, place]);
    } else if (given !== null) {
      sections.push([{ type: DEFAULT_HOOKS[slot], ...given }, place]);
    }
  }

  customHooks.forEach((section, index) =>
    sections.push([section, config.at('custom_hooks', index)]),
  );
  return sections;
}

/** Keys are names rather than positions, so that a checkpoint survives the adding of a hook. */
function unusedKey(name: string, taken: ReadonlyMap<string, unknown>): string {
  let key = name;
  for (let count = 2; taken.has(key); count++) {
    key = `${name}#${count}`;
  }
  return key;
}

import { isDeepStrictEqual } from 'node:util';

import {
  componentConfig,
  ConfigError,
  type ConfigPlace,
  parseOptions,
  toConfigKey,
  unused,
  unusedPaths,
} from '@limpid/core/registry';
import { distance } from 'fastest-levenshtein';
import { z } from 'zod';

import { visualizerOptions } from '../visualization/visualizer.js';
import { oneOrMore } from './one-or-more.js';

/** A section that its own builder checks. */
const section = z
  .unknown()
  .transform((value) => value ?? undefined)
  .optional();
const mapping = z.record(z.string(), z.unknown());

const runSettings = z.strictObject({
  defaultScope: z.string().optional(),
  customImports: z
    .strictObject({ imports: oneOrMore(z.string()), allowFailedImports: unused })
    .optional(),
  workDir: z.string().min(1).optional(),
  experimentName: z.string().optional(),
  launcher: z.literal('none', 'only "none" is supported: Limpid trains in one process.').optional(),
  randomness: z
    .strictObject({
      seed: z.int().nonnegative().default(0),
      // Every run is deterministic, so either value is met.
      deterministic: z.boolean().optional(),
      diffRankSeed: unused,
    })
    .prefault({}),
  loadFrom: z.string().optional(),
  loadOptions: z
    .strictObject({ prefix: z.string().optional(), strict: z.boolean().optional() })
    .optional(),
  resume: z.boolean().default(false),

  model: componentConfig,
  optimWrapper: section,
  paramScheduler: section,
  autoScaleLr: z
    .strictObject({ enable: z.boolean().default(false), baseBatchSize: z.int().positive() })
    .optional(),

  trainCfg: mapping.optional(),
  trainDataloader: section,
  valCfg: mapping.default({}),
  valDataloader: section,
  valEvaluator: section,
  testCfg: mapping.default({}),
  testDataloader: section,
  testEvaluator: section,

  defaultHooks: z.record(z.string(), mapping.nullable()).default({}),
  customHooks: z.array(componentConfig).default([]),
  visualizer: visualizerOptions.prefault({}),
  logProcessor: z
    .strictObject({
      type: z.literal('LogProcessor').optional(),
      windowSize: z.int().positive().default(10),
      byEpoch: unused,
      customCfg: unused,
      numDigits: unused,
      logWithHierarchy: unused,
    })
    .prefault({}),
});

export type RunSettings = z.output<typeof runSettings>;

const KEYS = Object.keys(runSettings.shape).map(toConfigKey);
const SHORT_KEY_LENGTH = 7;

/**
 * Checks the top level of a config. Any other key there is taken for a variable if it is one of
 * `variables` or its value appears in a section. The rest come back as unused, unless they look like
 * a slip for a real key.
 */
export function parseRunSettings(
  config: Readonly<Record<string, unknown>>,
  place: ConfigPlace,
  variables: readonly string[] = [],
): { settings: RunSettings; unusedKeys: string[] } {
  const entries = Object.entries(config);
  const known = Object.fromEntries(entries.filter(([key]) => KEYS.includes(key)));
  const strays = entries
    .filter(([key]) => !KEYS.includes(key) && !variables.includes(key))
    .filter(([, value]) => !appearsIn(Object.values(known), value))
    .map(([key]) => key);

  for (const stray of strays) {
    const meant = KEYS.find((key) => isSlipFor(key, stray, key in known));
    if (meant) {
      throw new ConfigError(place, `has no option "${stray}". Did you mean "${meant}"?`);
    }
  }

  const settings = parseOptions(runSettings, known, place);
  return { settings, unusedKeys: [...strays, ...unusedPaths(settings)] };
}

/** Short keys lie close to ordinary words, as `model` does to `mode`. */
function isSlipFor(key: string, written: string, isPresent: boolean): boolean {
  const edits = distance(key, written);
  return key.length > SHORT_KEY_LENGTH ? edits <= 2 : edits === 1 && !isPresent;
}

/** Equal numbers or strings may be chance, so only lists and mappings count. */
function appearsIn(sections: unknown[], value: unknown): boolean {
  const children = sections.filter(isContainer).flatMap((each) => Object.values(each) as unknown[]);
  return (
    isContainer(value) &&
    children.length > 0 &&
    (children.some((child) => isDeepStrictEqual(child, value)) || appearsIn(children, value))
  );
}

function isContainer(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

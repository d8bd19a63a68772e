import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';

import {
  type Config,
  loadBasicSrOptions,
  loadConfig,
  type LoadConfigOptions,
} from '@limpid/engine/config';

import { type Adapter, REFUSED, type TableAdapter } from '../adapter.js';

interface Outcome {
  readonly expected?: unknown;
  readonly error?: string;
}

type Table<Case> = TableAdapter<{ cases: (Case & Outcome)[] }>;

/** Upstream leaves these as text by accident. Limpid reads the numbers that were meant. */
const MEANT_NUMBERS: Readonly<Record<string, number>> = { '-1': -1, '-0.5': -0.5, '1e-4': 1e-4 };
const MEANT_FLOATS = { strings_not_floats: [1e-4, 5e3, 1e3, 1e3] };

/** Upstream cannot set a list's scalar or count from its end. These are the results that were meant. */
const MEANT_OVERRIDES: Readonly<Record<string, { pick: (string | number)[]; value: unknown }>> = {
  'model.body.depths.1=9': { pick: ['model', 'body', 'depths'], value: [2, 9, 4] },
  'steps.-1.type=X': { pick: ['steps', 3], value: { type: 'X' } },
};

const pythonConfigs: Table<{ file: string }> = {
  table: 'python-configs',
  rows: ({ cases }, folder) =>
    cases.map((row) => ({
      name: row.file,
      expected: outcome(row),
      actual: () => load(folder, row.file),
    })),
};

const yamlConfigs: Table<{ file: string; loader: string }> = {
  table: 'yaml-configs',
  rows: ({ cases }, folder) =>
    cases.map(({ file, loader }) => {
      // Where BasicSR's loader fails on a merge key, the table also has what PyYAML makes of it.
      const loaded = cases.find((row) => row.file === file && !row.error)?.expected as Config;
      return {
        name: `${file} (${loader})`,
        expected: 'strings_not_floats' in loaded ? { ...loaded, ...MEANT_FLOATS } : loaded,
        actual: () => load(folder, file),
      };
    }),
};

const cfgOptionValues: Table<{ text: string }> = {
  table: 'cfg-option-values',
  rows: ({ cases }, folder) =>
    cases.map((row) => ({
      name: row.text,
      expected: outcome(row),
      actual: async () =>
        (await load(folder, '01-literals.py', { overrides: [`value=${row.text}`] })).value,
    })),
};

const cfgOptions: Table<{ file: string; options: string[] }> = {
  table: 'cfg-options',
  rows: ({ cases }, folder) =>
    cases.map((row) => {
      const name = row.options.join(' ');
      const meant = MEANT_OVERRIDES[name];
      const overridden = (): Promise<Config> => load(folder, row.file, { overrides: row.options });

      return meant
        ? { name, expected: meant.value, actual: async () => pick(await overridden(), meant.pick) }
        : {
            name,
            expected: outcome(row),
            actual: async () => changes(await load(folder, row.file), await overridden()),
          };
    }),
};

const forceYmlValues: Table<{ text: string }> = {
  table: 'force-yml-values',
  rows: ({ cases }, folder) =>
    cases.map((row) => ({
      name: row.text,
      expected: MEANT_NUMBERS[row.text] ?? outcome(row),
      actual: async () =>
        (await load(folder, '13-options.yml', { forceYml: [`value=${row.text}`] })).value,
    })),
};

const basicsrOptions: Table<{ is_train: boolean; argv: string[] }> = {
  table: 'basicsr-options',
  rows: ({ cases }, folder) =>
    cases.map((row) => ({
      name: [row.is_train ? 'train' : 'test', ...row.argv].join(' '),
      expected: outcome(row),
      actual: () =>
        loadBasicSrOptions(join(folder, 'inputs', '13-options.yml'), {
          root: 'ROOT',
          isTrain: row.is_train,
          debug: row.argv.includes('--debug'),
          autoResume: row.argv.includes('--auto_resume'),
          forceYml: row.argv.filter((argument) => !argument.startsWith('--')),
        }),
    })),
};

export const configAdapters: readonly Adapter[] = [
  pythonConfigs,
  yamlConfigs,
  cfgOptionValues,
  cfgOptions,
  forceYmlValues,
  basicsrOptions,
];

async function load(folder: string, file: string, options?: LoadConfigOptions): Promise<Config> {
  const { config } = await loadConfig(join(folder, 'inputs', file), { ...options, raw: true });
  return config;
}

function outcome({ expected, error }: Outcome): unknown {
  return error ? REFUSED : expected;
}

function pick(value: unknown, keys: readonly (string | number)[]): unknown {
  return keys.reduce((parent, key) => (parent as Config)[key], value);
}

/** The table holds only the top-level keys that changed. */
function changes(before: Config, after: Config): Config {
  const keys = Object.keys({ ...before, ...after });
  const changed = keys.filter((key) => !isDeepStrictEqual(before[key], after[key]));
  return Object.fromEntries(changed.map((key) => [key, after[key]]));
}

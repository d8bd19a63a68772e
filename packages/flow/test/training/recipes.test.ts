import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { ROOT } from '#test-support/paths';
import { useBackend } from '@limpid/ops';
import { beforeAll, expect, it } from 'vitest';

import { checkRecipe } from './check-recipe.js';

const FOLDER = join(ROOT, 'configs', 'flow');
const recipes = readdirSync(FOLDER).filter((name) => name.endsWith('.yaml'));

beforeAll(() => useBackend(undefined, { threads: 1 }));

it.each(recipes)('%s is valid, and starts only from what other recipes make', async (name) => {
  const { settings, notices, trainer } = await checkRecipe(join(FOLDER, name));
  const sources = [...JSON.stringify(settings).matchAll(/work_dirs\/([\w-]+)\/latest/g)];

  expect(notices).toEqual([]);
  expect(trainer.entry.losses.flow).toBeDefined();
  expect(recipes).toEqual(expect.arrayContaining(sources.map(([, source]) => `${source}.yaml`)));
});

import { dirname, join } from 'node:path';

import { writeFiles } from '#test-support/write-files';
import { expect, it } from 'vitest';

import { chooseTask } from '../../src/config/index.js';

function installTasks() {
  const files = {
    'first.mjs': `
      export const components = [
        { kind: 'model', scope: 'a', name: 'One' },
        { kind: 'network', scope: 'a', name: 'Two' },
      ];
      export const dialects = { basicsrModels: { OldModel() {} }, edvrModels: { sr() {} } };`,
    'second.mjs': `export const components = ['One', 'Two'].map((name) => ({ kind: 'model', scope: 'b', name }));`,
    'broken.mjs': `throw new Error('it was imported');`,
  };
  const folder = dirname(writeFiles(files));
  return Object.keys(files).map((name) => join(folder, name));
}

it.each([
  [{ model: { type: 'One' } }, 0],
  [{ model: { type: 'b.One' } }, 1],
  [{ model: { type: 'Two' } }, 1],
  [{ model_type: 'OldModel' }, 0],
  [{ model: 'sr' }, 0],
])('gives %j to task %i, and imports none after it', async (config, index) => {
  const tasks = installTasks();
  expect(await chooseTask(tasks, config)).toEqual([tasks[index]]);
});

it("offers every task to a model of the user's own", async () => {
  const tasks = installTasks().slice(0, 2);
  expect(await chooseTask(tasks, { model: { type: 'Mine' } })).toEqual(tasks);
});

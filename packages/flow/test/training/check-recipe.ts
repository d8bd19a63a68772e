import { checkConfig } from '#test-support/check-config';

import { trainerSettings } from '../../src/training/trainers/define-trainer.js';

const modules = [new URL('../../dist/training/index.js', import.meta.url).href];

/** Checks every section of a config, without its data and without building its network. */
export async function checkRecipe(path: string) {
  const { model, ...checked } = await checkConfig(path, modules);
  const { component, options, context } = model;
  const type = `${component.scope}.${component.name}`;
  return { ...checked, trainer: trainerSettings(type, options as never, context), context };
}

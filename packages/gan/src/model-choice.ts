import { LimpidError } from '@limpid/fileio/base';

import { zoo } from './zoo.js';

const WEIGHTS_FOR = {
  generation: "a generator's weights",
  translation: 'Pix2Pix or CycleGAN weights',
};

/** Lists the choices where there is no model, and refuses one of another task before its download. */
export function checkChoice(
  model: string | undefined,
  task: keyof typeof WEIGHTS_FOR,
): asserts model is string {
  const entry = zoo.find(({ name }) => name === model);
  if (model !== undefined && (entry?.task ?? task) === task) {
    return;
  }
  const choices = zoo
    .filter((each) => each.task === task)
    .map(({ name, licence }) => `\n  ${name}: ${licence}`);
  const problem = entry ? `${entry.name} is for ${entry.task}` : `no ${task} model is bundled`;
  throw new LimpidError(
    `${problem}. Set the model (--model) to ${WEIGHTS_FOR[task]}, such as "limpid train" saves, or to one of these, which is then downloaded:${choices.join('')}`,
  );
}

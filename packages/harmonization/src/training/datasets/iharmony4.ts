import { defineComponent } from '@limpid/core/registry';
import type { Dataset } from '@limpid/engine/data';
import { didYouMean, LimpidError } from '@limpid/fileio/base';
import { z } from 'zod';

import { datasetOf, layoutOptions, type Line, readList, type Triple } from './triples.js';

const COMPOSITE =
  /^(?:\.\/)?(?<subset>[^/]+)\/composite_images\/(?<real>[^/]+)_(?<mask>[^/_]+)_[^/_]+\.\w+$/;
const SHRUNK_SUBSET = 'HAdobe5k';
const ORIGINALS = 'HAdobe5kori';

const options = layoutOptions.extend({
  subsets: z.array(z.string()).min(1).optional(),
  /** Reads HAdobe5k from the folder that holds it at its original size. */
  originalResolution: z.boolean().default(false),
});

/** iHarmony4 (Cong et al., 2020). */
export const iHarmony4 = defineComponent({
  kind: 'dataset',
  scope: 'limpid',
  name: 'IHarmony4',
  options,

  async create(given, context): Promise<Dataset> {
    const listed = (await readList(given)).map((line) => tripleOf(line, given.originalResolution));
    const known = new Set(listed.map(({ subset }) => subset));
    const { subsets = [...known] } = given;

    const unknown = subsets.find((subset) => !known.has(subset));
    if (unknown !== undefined) {
      const advice = didYouMean(unknown, known) || ` It has ${[...known].join(', ')}.`;
      throw new LimpidError(`${given.annFile} lists nothing of the subset "${unknown}".${advice}`);
    }
    const triples = listed.filter(({ subset }) => subsets.includes(subset));
    return datasetOf('iHarmony4', triples, given, context);
  },
});

function tripleOf({ text, place }: Line, isOriginal: boolean): Required<Triple> {
  const parts = COMPOSITE.exec(text)?.groups;
  if (!parts) {
    throw new LimpidError(
      `${place}: expected a path like HCOCO/composite_images/c35030_434421_1.jpg, received "${text.slice(0, 200)}"`,
    );
  }

  const { subset, real, mask } = parts;
  const folder = isOriginal && subset === SHRUNK_SUBSET ? ORIGINALS : subset;
  return {
    subset,
    composite: `${folder}/composite_images${text.slice(text.lastIndexOf('/'))}`,
    mask: `${folder}/masks/${real}_${mask}.png`,
    real: `${folder}/real_images/${real}.jpg`,
  };
}

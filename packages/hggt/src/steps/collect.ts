import { join } from 'node:path';

import { compareNatural, LimpidError, writeFileAtomic } from '@limpid/fileio/base';
import { z } from 'zod';

import { type Agreement, measureAgreement, positivesOf } from '../labels/agreement.js';
import { type SetFault, surveyLabels } from '../labels/ballots.js';
import { findGroups, type Group } from '../labels/groups.js';
import { VERSIONS } from '../labels/image-sets.js';
import { labelPath } from '../labels/people.js';
import { VOTERS } from '../labels/votes.js';
import { copyInto, copySet, replaceContents } from './output-folder.js';
import { listFaults, settingsOf, type WritingOptions } from './step.js';

const VOTER_FOLDERS = ['A', 'B', 'C'];
const AGREEMENT_FILE = 'agreement.json';
const AGREEMENT_VERSION = 1;
const OWNED = /^(?:images|labels|agreement\.json)$/;

const schema = z.object({
  /** Only these people's labels count. */
  people: z.array(z.string().normalize()).min(VOTERS).optional(),
  /** Leaves out sets with fewer positive versions. HGGT's test set has at least 2. */
  minPositive: z.int().min(0).max(VERSIONS.length).default(0),
});

export type CollectOptions = z.input<typeof schema> & WritingOptions;

export interface CollectReport extends Group {
  /** Of the sets that were written. */
  readonly agreement: Agreement;
  /** How many sets had fewer positive versions than `minPositive`. */
  readonly leftOut: number;
  readonly failed: SetFault[];
}

/** Gathers every set that three people have labelled into HGGT's `Train` layout. */
export async function collect(
  inputs: readonly string[],
  output: string,
  options: CollectOptions = {},
): Promise<CollectReport> {
  const { people, minPositive } = settingsOf(schema, options);
  const groups = (await Promise.all(inputs.map((input) => findGroups(input)))).flat();
  const { sets: labelled, unlabelled, faults } = await surveyLabels(groups, { people });

  const failed = [
    ...faults,
    ...unlabelled.map((name) => ({ name, error: `${name} has no votes and needs ${VOTERS}.` })),
  ].sort((a, b) => compareNatural(a.name, b.name));
  const sets = labelled.filter((set) => positivesOf(set).length >= minPositive);
  if (labelled.length === 0) {
    throw new LimpidError(`no set is ready to collect:${listFaults(failed)}`);
  }
  if (sets.length === 0) {
    throw new LimpidError(`no set has ${minPositive} positive versions. Lower --min-positive.`);
  }

  const [images, labels] = ['images', 'labels'].map((kind) => join(kind, `0-${sets.length}`));
  const sources = groups.flatMap((group) => [group.images, group.labels]);
  const agreement = measureAgreement(sets);

  await replaceContents(output, { ...options, owned: OWNED, sources }, async (folder) => {
    for (const [index, set] of sets.entries()) {
      options.signal?.throwIfAborted();
      await copySet(set, join(folder, images));
      for (const [voter, { path }] of set.ballots.entries()) {
        await copyInto(path, labelPath(join(folder, labels), VOTER_FOLDERS[voter], set.name));
      }
      options.onProgress?.({ done: index + 1, total: sets.length });
    }

    // A, B and C are other people from set to set, and only this says who.
    const voters = sets.map(
      ({ name, ballots }) => [name, ballots.map(({ person }) => person)] as const,
    );
    const record = { version: AGREEMENT_VERSION, ...agreement, voters: Object.fromEntries(voters) };
    await writeFileAtomic(join(folder, AGREEMENT_FILE), `${JSON.stringify(record, null, 2)}\n`);
  });

  return {
    images: join(output, images),
    labels: join(output, labels),
    agreement,
    leftOut: labelled.length - sets.length,
    failed,
  };
}

import { mkdir } from 'node:fs/promises';
import { basename, join } from 'node:path';

import { compareNatural, fileError, LimpidError, writeFileAtomic } from '@limpid/fileio/base';
import { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { ANONYMOUS, type SetFault } from '../labels/ballots.js';
import { GROUP_FOLDER } from '../labels/groups.js';
import { surveyImageSets } from '../labels/image-sets.js';
import { copySet, refuseLabelled, replaceContents } from './output-folder.js';
import { listFaults, seed, settingsOf, type WritingOptions } from './step.js';

const schema = z.object({ groupSize: z.int().positive().default(1000), seed });

export type RegroupOptions = z.input<typeof schema> & WritingOptions;

export interface RegroupReport {
  readonly groups: { readonly folder: string; readonly sets: number }[];
  readonly failed: SetFault[];
}

/** Deals a folder's sets out at random into groups, each a fair task for one sitting or person. */
export async function regroup(
  input: string,
  output: string,
  options: RegroupOptions = {},
): Promise<RegroupReport> {
  const { groupSize, seed } = settingsOf(schema, options);
  const { sets, faults, incomplete } = await surveyImageSets(input);
  const failed = incomplete.map((name, index) => ({ name, error: faults[index] }));
  if (sets.length === 0) {
    throw new LimpidError(`${input} has no complete set:${listFaults(failed)}`);
  }
  const shuffled = Array.from(new Random(seed).permutation(sets.length), (index) => sets[index]);

  await refuseLabelled(output);
  const replacement = { ...options, owned: GROUP_FOLDER, sources: [input] };

  return replaceContents(output, replacement, async (folder) => {
    const groups: RegroupReport['groups'] = [];

    for (let start = 0; start < sets.length; start += groupSize) {
      const members = shuffled.slice(start, start + groupSize);
      const name = `${String(groups.length + 1).padStart(2, '0')}_subdir`;
      // As upstream, the last group is named as if it were full.
      const range = `${start}-${start + groupSize}`;

      for (const [index, set] of members.entries()) {
        options.signal?.throwIfAborted();
        await copySet(set, join(folder, name, `images${range}`));
        options.onProgress?.({ done: start + index + 1, total: sets.length });
      }
      const files = members.map(({ original }) => `${basename(original)}\n`).sort(compareNatural);
      await writeFileAtomic(join(folder, name, `img_info_${range}.txt`), files.join(''));
      await mkdir(join(folder, name, `labels${range}`, ANONYMOUS), { recursive: true }).catch(
        (cause: unknown) => {
          throw fileError('write', output, cause);
        },
      );
      groups.push({ folder: join(output, name), sets: members.length });
    }
    return { groups, failed };
  });
}

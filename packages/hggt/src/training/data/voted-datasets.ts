/**
 * Labelled sets. Upstream's models draw among all five images of a sample; here the dataset draws,
 * which gives the same odds and decodes only the images that are used.
 */
import type { DataSample } from '@limpid/core/contracts';
import { type Component, defineComponent } from '@limpid/core/registry';
import { type Dataset, measureImages } from '@limpid/engine/data';
import { LimpidError, listSome } from '@limpid/fileio/base';
import type { Random } from '@limpid/ops/random';
import { z } from 'zod';

import { type LabelledSet, surveyLabels } from '../../labels/ballots.js';
import { findLabelledGroups } from '../../labels/groups.js';
import { filesOf } from '../../labels/image-sets.js';
import { listFaults } from '../../steps/step.js';
import { type BlurSettings, drawKernels, onePassBlur, twoPassBlur } from './blur-options.js';
import { checkSet, checkSizes, framingOptions, readFramed } from './framing.js';
import { drawGroundTruths, type Guidance, isUseful } from './ground-truths.js';

const fileOptions = framingOptions.extend({
  /** The folder of `original` and `01` to `04`, or any layout that holds one, such as `Train`. */
  datarootAllGt: z.string(),
  /** The folder of `A`, `B` and `C`. By default, the one that the layout has beside the images. */
  datarootAllJson: z.string().optional(),
});

type Options = z.output<typeof fileOptions> & BlurSettings;

const onePass = onePassBlur.safeExtend(fileOptions.shape);
const twoPasses = twoPassBlur.safeExtend(fileOptions.shape);

export const votedDatasets: Component[] = [
  votedDataset('PosNegGTOriDataset', 'original', onePass),
  votedDataset('PosNegGTPosDataset', 'positive', onePass),
  votedDataset('PosNegGTPosNeg_Dataset', 'positive-negative', onePass),
  votedDataset('TwoStageDegradation_PosNegGTPos_Dataset', 'positive', twoPasses),
];

function votedDataset(name: string, guidance: Guidance, options: z.ZodType<Options>): Component {
  const create = (given: Options): Promise<Dataset> => openSets(given, guidance);
  return defineComponent({ kind: 'dataset', scope: 'hggt', name, options, create });
}

async function openSets(given: Options, guidance: Guidance): Promise<Dataset> {
  const groups = await findLabelledGroups(given.datarootAllGt, given.datarootAllJson);
  const { sets: labelled, unlabelled, faults } = await surveyLabels(groups);
  if (faults.length > 0) {
    throw new LimpidError(`some sets cannot be trained on:${listFaults(faults)}`);
  }

  const sets = labelled.filter(({ verdicts }) => isUseful(verdicts, guidance));
  const wanted = guidance === 'positive' ? 'positive' : 'positive or negative';
  if (sets.length === 0) {
    const labels = listSome(groups.map((group) => group.labels));
    const reason = labelled.length === 0 ? 'there are no labels' : `no set has a ${wanted} version`;
    throw new LimpidError(`${reason} in ${labels}`);
  }

  const useless = labelled.length - sets.length;
  return {
    length: sets.length,
    name: given.name,
    notes: [
      ...(unlabelled.length > 0 ? [`Left out, with no votes: ${listSome(unlabelled)}`] : []),
      ...(useless > 0
        ? [`Left out, with no ${wanted} version: ${useless} of ${labelled.length} sets`]
        : []),
    ],

    async sample(index, random) {
      const set = sets[index];
      const { arrays, meta } = await drawImages(set, guidance, given, random);
      return {
        arrays: { ...arrays, ...drawKernels(given, random) },
        meta: { ...meta, key: set.name },
      };
    },

    async verify() {
      const files = sets.map((set) => (guidance === 'original' ? [set.original] : filesOf(set)));
      const sizes = await measureImages(files.flat());
      const [{ length }] = files;
      files.forEach((_, index) => checkSet(sizes.slice(index * length, (index + 1) * length)));
      checkSizes(sizes, given);
    },
  };
}

async function drawImages(
  set: LabelledSet,
  guidance: Guidance,
  given: Options,
  random: Random,
): Promise<DataSample> {
  if (guidance === 'original') {
    const [gt] = await readFramed([set.original], given, random);
    return { arrays: { gt }, meta: { gt_path: set.original } };
  }

  const { target, negative, rival } = drawGroundTruths(set.verdicts, random);
  const used = guidance === 'positive' ? [target] : [target, negative, rival];
  const paths = [set.original, ...used.map(({ index }) => filesOf(set)[index])];
  const [original, gt, negativeGt, rivalGt] = await readFramed(paths, given, random);
  const meta = { gt_path: paths[1] };

  return guidance === 'positive'
    ? { arrays: { original, gt }, meta }
    : {
        arrays: { original, gt, negative: negativeGt, rival: rivalGt },
        meta: { ...meta, negative_votes: negative.votes, rival_votes: rival.votes },
      };
}

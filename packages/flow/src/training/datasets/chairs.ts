import { LimpidError, reasonOf } from '@limpid/fileio/base';
import { readText } from '@limpid/fileio/storage';
import { z } from 'zod';

import type { FileTree } from './file-tree.js';
import { distinct } from './frame-names.js';
import { defineLayout } from './layout.js';

const SPLIT_FILE = 'FlyingChairs_train_val.txt';
const [TRAINING, TEST] = ['1', '2'];

/** MMFlow leaves this pair of ChairsSDHom out. */
const SKIPPED_SD_HOM = '08755';

const splitOptions = { splitFile: z.string().optional() };

interface Split {
  readonly splitFile?: string | undefined;
  readonly testMode: boolean;
}

export const flyingChairs = defineLayout({
  name: 'FlyingChairs',
  options: splitOptions,
  example: () => 'data/00001_img1.ppm',

  async findPairs(tree, options) {
    const numbers = await numbersInSplit(tree, /^(\d+)_(img[12]\.ppm|flow\.flo)$/, options);
    return numbers.map((key) => ({
      key,
      files: {
        img1_path: `data/${key}_img1.ppm`,
        img2_path: `data/${key}_img2.ppm`,
        flow_path: `data/${key}_flow.flo`,
      },
    }));
  },
});

/** It is split as FlyingChairs is, so it takes the same file. */
export const flyingChairsOcc = defineLayout({
  name: 'FlyingChairsOcc',
  options: splitOptions,
  example: () => 'data/00001_img1.png',

  async findPairs(tree, options) {
    const pattern = /^(\d+)_((img|occ)[12]\.png|flow(_b)?\.flo)$/;
    return (await numbersInSplit(tree, pattern, options)).map((key) => ({
      key,
      files: {
        img1_path: `data/${key}_img1.png`,
        img2_path: `data/${key}_img2.png`,
        flow_path: `data/${key}_flow.flo`,
        flow_bw_path: `data/${key}_flow_b.flo`,
        occ_path: `data/${key}_occ1.png`,
        occ_bw_path: `data/${key}_occ2.png`,
      },
    }));
  },
});

export const chairsSdHom = defineLayout({
  name: 'ChairsSDHom',
  options: {},
  example: ({ testMode }) => `${sdHomFolder(testMode)}/t0/00000.png`,

  async findPairs(tree, { testMode }) {
    const folder = sdHomFolder(testMode);
    const found = await tree.find(folder, /^(?:t0|t1|flow)\/(\d+)\.(?:png|pfm)$/);
    return distinct(found.map(([, number]) => number))
      .filter((key) => key !== SKIPPED_SD_HOM)
      .map((key) => ({
        key,
        files: {
          img1_path: `${folder}/t0/${key}.png`,
          img2_path: `${folder}/t1/${key}.png`,
          flow_path: `${folder}/flow/${key}.pfm`,
        },
      }));
  },
});

function sdHomFolder(testMode: boolean): string {
  return testMode ? 'data/test' : 'data/train';
}

/**
 * A split file with a line for each pair is read in their order, as MMFlow does. Any other is taken
 * to be the whole set's, where line n is for pair n, so that it serves any subset too.
 */
async function numbersInSplit(
  tree: FileTree,
  pattern: RegExp,
  { splitFile = tree.uriOf(SPLIT_FILE), testMode }: Split,
): Promise<string[]> {
  const numbers = distinct((await tree.find('data', pattern)).map(([, number]) => number));
  const marks = numbers.length > 0 ? await readSplit(splitFile, tree) : [];

  return numbers.filter((number, position) => {
    const line = marks.length === numbers.length ? position : Number(number) - 1;
    if (line < 0 || line >= marks.length) {
      throw new LimpidError(
        `${splitFile} has ${marks.length} lines for ${numbers.length} pairs, and none for pair ${number}`,
      );
    }
    return marks[line] === (testMode ? TEST : TRAINING);
  });
}

async function readSplit(path: string, { backendArgs }: FileTree): Promise<string[]> {
  const text = await readText(path, backendArgs).catch((cause: unknown) => {
    const advice = `Set split_file to ${SPLIT_FILE}, which is a download beside FlyingChairs.`;
    throw new LimpidError(`${reasonOf(cause).replace(/\.$/, '')}. ${advice}`, { cause });
  });

  return text.split('\n').flatMap((line, index) => {
    const mark = line.trim();
    if (![TRAINING, TEST, ''].includes(mark)) {
      throw new LimpidError(
        `line ${index + 1} of ${path} must be ${TRAINING} for training or ${TEST} for test, not ${JSON.stringify(mark.slice(0, 20))}`,
      );
    }
    return mark === '' ? [] : [mark];
  });
}

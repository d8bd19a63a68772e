import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { scratchFolder } from '#test-support/scratch-folder';

import { findGroups, listImageSets, readLabelFile } from '../../src/labels/index.js';
import { collect } from '../../src/steps/collect.js';
import { regroup } from '../../src/steps/regroup.js';
import {
  copyOfTrain,
  flat,
  labelledFolder,
  saveSet,
  saveVotes,
  TRAIN,
  unanimous,
} from '../sets.js';

const PATCHES = join(TRAIN, 'images', '0-6');
const errorsOf = ({ failed }) => failed.map(({ error }) => error);

describe('regroup', () => {
  test("deals every set out once, into the original's folders", async () => {
    const output = scratchFolder();
    const { groups } = await regroup(PATCHES, output, { groupSize: 4 });
    expect(groups.map(({ sets }) => sets)).toEqual([4, 2]);
    expect(readdirSync(join(output, '02_subdir')).sort()).toEqual([
      'images4-8',
      'img_info_4-8.txt',
      'labels4-8',
    ]);

    const members = await Promise.all(
      (await findGroups(output)).map(({ images }) => listImageSets(images)),
    );
    const names = members.flat().map(({ name }) => name);
    const sorted = (await listImageSets(PATCHES)).map(({ name }) => name);
    expect(names).not.toEqual(sorted);
    expect(names.toSorted()).toEqual(sorted);
    expect(readFileSync(join(output, '02_subdir', 'img_info_4-8.txt'), 'utf8')).toBe(
      members[1].map(({ name }) => `${name}.png\n`).join(''),
    );
  });

  test('names an incomplete set, and never replaces labelled groups', async () => {
    const [{ images }, output] = [copyOfTrain(), scratchFolder()];
    rmSync(join(images, '04', 'discs2-0-0_04.png'));
    expect(errorsOf(await regroup(images, output))).toEqual([
      'discs2-0-0 lacks 04/discs2-0-0_04.png',
    ]);

    const [group] = await findGroups(output);
    await saveVotes(group.labels, (await listImageSets(group.images))[0], { A: 'PPPP' });
    await expect(regroup(images, output, { overwrite: true })).rejects.toThrow(/holds labels by A/);
  });
});

describe('collect', () => {
  test('files any three people under A, B and C, and records who they were', async () => {
    const input = await labelledFolder({
      a: { r1: 'PPPP', r2: 'SSSS', r10: 'NNNN' },
      b: { r2: 'PPPP', r3: 'PPPP', r4: 'SSSS' },
    });
    const output = scratchFolder();
    const { images, labels } = await collect([input], output);

    expect([images, labels]).toEqual(['images', 'labels'].map((kind) => join(output, kind, '0-2')));
    expect(await listImageSets(images)).toHaveLength(2);
    const firsts = ['A', 'B', 'C'].map(
      async (voter) => (await readLabelFile(join(labels, voter, 'a.json'))).labels[0],
    );
    expect(await Promise.all(firsts)).toEqual(['Positive', 'Similar', 'Negative']);
    expect(JSON.parse(readFileSync(join(output, 'agreement.json'), 'utf8')).voters).toEqual({
      a: ['r1', 'r2', 'r10'],
      b: ['r2', 'r3', 'r4'],
    });
  });

  test('measures agreement', async () => {
    const input = await labelledFolder({ a: { A: 'PNPP', B: 'PNPS', C: 'PNSN' } });
    const { agreement } = await collect([input], scratchFolder());

    // Pairs agree in (1 + 1 + 1/3 + 0) / 4 of cases, and by chance in (6² + 2² + 4²) / 12².
    expect(agreement.kappa).toBeCloseTo((7 / 12 - 56 / 144) / (1 - 56 / 144), 12);
    expect(agreement).toMatchObject({
      unanimous: 2,
      majority: 1,
      split: 1,
      setsByPositives: [0, 0, 1, 0, 0],
    });
    expect(agreement.versions['04']).toEqual({ Positive: 0, Similar: 1, Negative: 0 });
    expect(agreement.people.map(({ agreement: share, seconds }) => [share, seconds])).toEqual([
      [5 / 8, 5],
      [5 / 8, 5],
      [4 / 8, 5],
    ]);
  });

  test('kappa is undefined where every vote is the same', async () => {
    const input = await labelledFolder({ a: unanimous('PPPP') });
    expect((await collect([input], scratchFolder())).agreement.kappa).toBeNull();
  });

  test('writes version 1 of agreement.json', async () => {
    const output = scratchFolder();
    await collect([TRAIN], output);
    const recordOf = (folder) => readFileSync(join(folder, 'agreement.json'), 'utf8');
    expect(recordOf(output)).toBe(
      recordOf(TRAIN).replace(/script-(\d)/g, (_, number) => 'ABC'[number - 1]),
    );
  });

  test('names each set that it leaves out, and why', async () => {
    const all = unanimous('PPPP');
    const input = await labelledFolder({
      broken: all,
      few: { A: 'PPPP', C: 'PPPP' },
      good: all,
      lacking: all,
      many: { ...all, D: 'NNNN' },
      none: {},
      orphan: all,
    });
    writeFileSync(join(input, 'labels', 'B', 'broken.json'), '{');
    rmSync(join(input, '03', 'lacking_03.png'));
    rmSync(join(input, 'original', 'orphan.png'));

    const report = await collect([input], scratchFolder());
    expect(report.agreement.sets).toBe(1);
    expect(errorsOf(report)).toEqual([
      expect.stringMatching(/B.broken\.json.*invalid JSON/),
      'few has 2 votes (A, C) and needs 3.',
      expect.stringContaining('lacking lacks 03/lacking_03.png'),
      expect.stringMatching(/many has 4 votes \(A, B, C, D\).*--people/),
      'none has no votes and needs 3.',
      expect.stringMatching(/orphan\.json labels orphan, which has no original/),
    ]);
  });

  test('takes only the people and the sets that are asked for', async () => {
    const input = await labelledFolder({
      one: { ...unanimous('PSSS'), D: 'NNNN' },
      two: { ...unanimous('PPSS'), D: 'NNNN' },
    });
    const report = await collect([input], scratchFolder(), {
      people: ['A', 'B', 'D'],
      minPositive: 2,
    });
    expect(report).toMatchObject({ leftOut: 1, failed: [], agreement: { sets: 1, unanimous: 0 } });
    await expect(collect([input], scratchFolder(), { people: ['A', 'B', 'E'] })).rejects.toThrow(
      /no labels by "E"/,
    );
  });

  test("joins three copies of a group, each labelled in the original's tagging folder", async () => {
    const copies = await Promise.all(
      ['PPPP', 'PPNN', 'SSNN'].map((tagging) => labelledFolder({ a: { tagging } })),
    );
    const { agreement } = await collect(copies, scratchFolder());
    expect(agreement).toMatchObject({ sets: 1, majority: 4, setsByPositives: [0, 0, 1, 0, 0] });

    await saveSet(copies[2], 'a', (index) => flat(index + 1));
    await expect(collect(copies, scratchFolder())).rejects.toThrow(
      /differ, so their labels cannot be joined/,
    );
  });

  test('a copied label is one vote, and two that disagree are refused', async () => {
    const [first, second] = [
      await labelledFolder({ a: { A: 'PPPP', B: 'PPPP' } }),
      scratchFolder(),
    ];
    cpSync(first, second, { recursive: true });
    await expect(collect([first, second], scratchFolder())).rejects.toThrow('a has 2 votes (A, B)');

    await saveVotes(join(second, 'labels'), (await listImageSets(second))[0], { B: 'NNNN' });
    await expect(collect([first, second], scratchFolder())).rejects.toThrow(
      /both by B, and disagree/,
    );
  });

  test('never replaces the labels that it reads', async () => {
    const { folder } = copyOfTrain();
    await expect(collect([folder], folder, { overwrite: true })).rejects.toThrow(
      /is part of the input/,
    );
  });
});

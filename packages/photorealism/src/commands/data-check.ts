import { printResult } from '@limpid/core/command-kit';
import { LimpidError, listSome } from '@limpid/fileio/base';

import { type CheckedList, checkFileList } from '../data/check.js';
import { checkMatches } from '../data/check-matches.js';
import type { CheckFlags } from './data-commands.js';
import { counted, withProgress } from './data-session.js';

const NOUNS = { rendered: 'rendered frame', photos: 'photograph', pictures: 'picture' };

export async function runCheck(paths: readonly string[], flags: CheckFlags): Promise<void> {
  const { matches, weights, kind, cropSize } = flags;
  if (matches === undefined ? weights !== undefined : paths.length !== 2) {
    throw new LimpidError(
      matches === undefined
        ? '--weights are checked against their matches. Give --matches too.'
        : '--matches needs two lists: the rendered frames, and then the photographs.',
    );
  }

  const lists: CheckedList[] = [];
  for (const path of paths) {
    lists.push(
      await withProgress(`Checking ${path}`, (work) =>
        checkFileList(path, { kind, cropSize, ...work }),
      ),
    );
  }
  const matched =
    matches === undefined
      ? undefined
      : await checkMatches({ matches, weights }, lists[0], lists[1]);
  const problems = [...lists, ...(matched ? [matched] : [])].flatMap((each) => each.problems);

  const lines = [
    ...problems.map(({ file, line, message }) => `${file}${line ? `:${line}` : ''}: ${message}`),
    ...lists.map(describe),
    ...(matched ? [`${matches}: ${counted(matched.usable, 'pair')} of these frames`] : []),
  ];
  const summaries = lists.map((list) => ({ ...list, sizes: sizesOf(list), problems: undefined }));
  printResult(flags, { lists: summaries, matches: matched?.usable, problems }, lines.join('\n'));

  if (problems.length > 0) {
    throw new LimpidError(`found ${counted(problems.length, 'problem')}.`);
  }
}

function describe(list: CheckedList): string {
  const { path, kind, lines, gbufferChannels, problems } = list;
  const bad = new Set(problems.map(({ line }) => line)).size;
  const facts = [
    counted(lines, NOUNS[kind]),
    listSome(sizesOf(list), 3),
    gbufferChannels && counted(gbufferChannels, 'G-buffer channel'),
    kind === 'pictures' && 'no labels, so only for matching',
    bad > 0 ? counted(bad, 'bad line') : 'all sound',
  ];
  return `${path}: ${facts.filter(Boolean).join(', ')}`;
}

function sizesOf({ sizes }: CheckedList): string[] {
  return [...new Set(Array.from(sizes.values(), ({ width, height }) => `${width}x${height}`))];
}

import { join } from 'node:path';

import { printNotice, printResult } from '@limpid/core/command-kit';
import { LimpidError, listSome } from '@limpid/fileio/base';
import { exists } from '@limpid/fileio/storage';

import { stemOf } from '../data/file-list.js';
import { sizeOf, writeGBuffers } from '../data/frame.js';
import { eachPicture } from '../matching/each-picture.js';
import { type Encoder, FAKE_GBUFFERS, loadGBufferFaker } from '../matching/encoders.js';
import { batchOf, valuesOf } from '../matching/feature-choice.js';
import type { FeatureFlags, OutputFlags } from './data-flags.js';
import {
  counted,
  readPicturePaths,
  throwFailures,
  withNetwork,
  withProgress,
} from './data-session.js';

/** Their floats must fit the longest array of Node.js 20, which is 4 GiB. */
const MOST_PIXELS = 30_000_000;

export async function runFakeGBuffers(
  list: string,
  flags: OutputFlags & FeatureFlags,
): Promise<void> {
  const pictures = await readPicturePaths(list);
  const outputOf = (path: string): string => join(flags.output, `${stemOf(path)}.npz`);
  const done = await Promise.all(
    pictures.map(async (path) => !flags.overwrite && exists(outputOf(path))),
  );
  const skipped = pictures.filter((_, at) => done[at]).map(outputOf);
  const wanted = pictures.filter((_, at) => !done[at]);

  const written: string[] = [];
  const fakeAll = (faker: Encoder): Promise<string[]> =>
    withProgress('Faking G-buffers', (work) =>
      eachPicture(
        pictures,
        async (picture, path, colours) => {
          const { height, width } = sizeOf(picture);
          if (Math.min(height, width) < faker.leastSide || height * width > MOST_PIXELS) {
            throw new LimpidError(
              `${path} is ${width} × ${height}. It needs ${faker.leastSide} pixels a side, and at most 30 megapixels.`,
            );
          }
          const data = await valuesOf(() => faker.encode(batchOf([picture]), colours));
          await writeGBuffers(outputOf(path), { shape: [height, width, FAKE_GBUFFERS], data });
          written.push(outputOf(path));
        },
        work,
        wanted,
      ),
    );
  const failures = wanted.length > 0 ? await withNetwork(loadGBufferFaker, flags, fakeAll) : [];

  if (skipped.length > 0) {
    printNotice(`Left as they are (--overwrite replaces them): ${listSome(skipped)}`);
  }
  printResult(
    flags,
    { written, skipped, failures },
    `Wrote ${counted(written.length, 'file')} to ${flags.output}`,
  );
  throwFailures(failures);
}

import { type JsonFlag, printResult } from '@limpid/core/command-kit';
import { LimpidError } from '@limpid/fileio/base';
import { exists, writeBytes } from '@limpid/fileio/storage';

import { countOf, findImages, reportFailures, surveyImages } from './image-survey.js';

export interface MetaInfoFlags extends JsonFlag {
  readonly output?: string;
  readonly overwrite?: boolean;
}

export async function writeMetaInfo(source: string, flags: MetaInfoFlags): Promise<void> {
  const { output } = flags;
  if (output !== undefined && !flags.overwrite && (await exists(output))) {
    throw new LimpidError(`${output} exists. Pass --overwrite to replace it.`);
  }

  const { results: images, failures } = await surveyImages(
    source,
    await findImages(source),
    ({ height, width, channels }, name) => ({ name, shape: [height, width, channels] }),
  );
  const lines = images.map(({ name, shape }) => `${name} (${shape.join(',')})`);
  reportFailures(failures);

  if (output === undefined) {
    printResult(flags, { images, failures }, lines.join('\n'));
  } else {
    await writeBytes(output, lines.map((line) => `${line}\n`).join(''));
    printResult(
      flags,
      { images, failures },
      `Listed ${countOf(lines.length, 'image')} in ${output}.`,
    );
  }
}

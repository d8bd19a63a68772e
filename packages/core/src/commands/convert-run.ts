import { LimpidError } from '@limpid/fileio/base';
import { type Metadata, readCheckpoint, writeCheckpoint } from '@limpid/fileio/checkpoint';
import { parseYaml } from '@limpid/fileio/serialization';
import { exists } from '@limpid/fileio/storage';

import { type JsonFlag, printResult } from '../command-kit/index.js';
import { componentConfig, parseOptions } from '../registry/index.js';
import { TRAINING_KEY, weightsMetadata } from '../weights/metadata.js';
import { normalise } from '../weights/normalise.js';

export interface ConvertFlags extends JsonFlag {
  readonly within?: string;
  readonly all?: boolean;
  readonly under?: string;
  readonly config?: string;
  readonly overwrite?: boolean;
}

/** Needs no architecture: names, element types and values pass through unchanged. */
export async function convert(input: string, output: string, flags: ConvertFlags): Promise<void> {
  const { within, all, under } = flags;
  const recorded = flags.config === undefined ? {} : metadataFor(flags.config);
  if (!flags.overwrite && (await exists(output))) {
    throw new LimpidError(`${output} exists. Add --overwrite to replace it.`);
  }

  const checkpoint = await readCheckpoint(input);
  const { tensors, prefix } = all
    ? { tensors: checkpoint.tensors, prefix: '' }
    : normalise(checkpoint.tensors, { source: input, within });

  // Without its tensors, a run's record would promise a resume that cannot happen.
  const kept = Object.entries(checkpoint.metadata).filter(([key]) => all || key !== TRAINING_KEY);
  const metadata = { ...Object.fromEntries(kept), ...recorded };
  await writeCheckpoint(output, tensors, { metadata, under });

  const leftOut = checkpoint.tensors.size - tensors.size;
  const origin = prefix ? ` from ${prefix.slice(0, -1)}` : '';
  const rest = leftOut > 0 ? `; ${leftOut} others left out, which --all keeps` : '';
  const result = { input, output, tensors: tensors.size, prefix, leftOut };
  printResult(flags, result, `${output}: ${tensors.size} tensors${origin}${rest}`);
}

function metadataFor(text: string): Metadata {
  const source = '--config';
  return weightsMetadata(parseOptions(componentConfig, parseYaml(text, source), { source }));
}
